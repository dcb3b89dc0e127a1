# A forwarder books ULDs on a daily flight and fills them with general cargo. The firm is made up,
# and the prices are typical values.
version: 1
name: Air only
description: One forwarder's general cargo from Frankfurt to Chicago.
start: 2026-03-02
days: 21
warm_up_days: 4  # until bookings have filled the pipeline
timezone: Europe/Berlin

air:
  origin: {name: FRA, lat: 50.03, lon: 8.56}
  destination: {name: ORD, lat: 41.98, lon: -87.90}
  forwarders:
    - name: Westward
      demand: {shipments_per_day: 22, weight_kg: 380, density_kg_m3: 200, notice: 1 d 12 h}
  tariffs: tariffs.csv
  flights:
    - name: MT430
      departs: "14:00"
      duration: 9 h 30 min
      releases: [2 d]
      allotments:
        - {uld: pmc-main, count: 2, kind: hard}
        - {uld: pmc-lower, count: 2, kind: soft}
      spot:
        - {uld: pmc-lower, mean_count: 1}
        - {uld: ake, mean_count: 2}
      spot_price: 1.35
      loose: {rate: 3.2, minimum: 80, capacity_kg: 1000}
      delay: 30 min
      cancel_rate: 0.02
      offload_rate: 0.02
  late_rate: 0.08

policies:
  booking: forecast

variants:
  allotment-only: {policies.booking: allotment}
  known-cargo: {policies.booking: known}
  built-in-3d: {air.build_3d: true}
