# An importer of appliances flies stock from Shanghai to four bases around Berlin, fetches it to a
# hub in the city and delivers to shops. The firms are made up, and the prices are typical values.
version: 1
name: Full chain
description: Appliances by air from Shanghai, through four bases and a hub, to shops in Berlin.
start: 2026-03-02
days: 14
timezone: Europe/Berlin

products: products.csv
stock:
  levels: stock.csv
  review: "18:00"
  lead_time: 1 d 6 h
  forwarder: Eastgate

air:
  origin: {name: PVG, lat: 31.14, lon: 121.81}
  destination: {name: LEJ, lat: 51.42, lon: 12.24}
  forwarders:
    - name: Eastgate  # flies our stock, and fills up with general cargo
      demand: {shipments_per_day: 8, weight_kg: 350, density_kg_m3: 260}
    - name: Rival  # competes for the same spot space; its freight counts in the air cost too
      demand: {shipments_per_day: 10, weight_kg: 350, density_kg_m3: 220}
      booking: known
  shipments: shipments.csv  # the stock that is already on order at the start
  tariffs:
    - {uld: pmc-main, pivot_kg: 2500, pivot_rate: 2.1, over_pivot_rate: 1.8}
    - {uld: pmc-lower, pivot_kg: 1900, pivot_rate: 2.2, over_pivot_rate: 1.9}
    - {uld: ake, pivot_kg: 600, pivot_rate: 2.5, over_pivot_rate: 2.1}
  flights:
    - name: MT801
      departs: "09:00"
      duration: 12 h
      releases: [1 d]
      allotments:
        - {uld: pmc-main, count: 4, kind: hard, forwarder: Eastgate}
        - {uld: pmc-main, count: 6, kind: soft, forwarder: Eastgate}
        - {uld: pmc-lower, count: 1, kind: soft, forwarder: Rival}
      spot:
        - {uld: pmc-lower, mean_count: 3}
        - {uld: ake, mean_count: 3}
      loose: {rate: 3.6, minimum: 90, capacity_kg: 1200}
      delay: 40 min
      offload_rate: 0.02
  late_rate: 0.05
  customs: 5 h

linehaul:
  bases:
    - {name: Leipzig, lat: 51.40, lon: 12.33, docks: 2, crews: 2}
    - {name: Magdeburg, lat: 52.20, lon: 11.65, docks: 2, crews: 1}
    - {name: Cottbus, lat: 51.76, lon: 14.29, docks: 1, crews: 1}
    - {name: Schoenefeld, lat: 52.35, lon: 13.48, docks: 2, crews: 2}
  calls: ["06:00", "13:00"]
  roads: {speed_kmh: 70, breakdowns_per_1000_km: 0.1}
  fleet:
    - {name: semi, vehicle: semi-40t, count: 1, home: Leipzig, shift_end: "21:00"}
    - {name: shuttle, vehicle: truck-18t, count: 3, shift_end: "21:00"}

last_mile:
  hub: {lat: 52.46, lon: 13.37, docks: 6, crews: 6, piece_time: 8 s}
  waves: ["06:30"]
  weekdays: [mon, tue, wed, thu, fri, sat]
  whole_orders: true
  fleet:
    - {name: truck, vehicle: truck-7.5t, count: 8, shift_end: "17:30"}
    - {name: van, vehicle: van-3.5t, count: 4, shift_end: "17:30"}
  demand:
    orders_per_day: 120
    weekdays: [sun, mon, tue, wed, thu, fri]
    customers: 600
    radius_km: 22
    lines_per_order: 2.5
    pieces_per_line: 3.4
    window_share: 0.25
    priority_share: 0.1
  roads:
    speed_kmh: 30
    speed_by_time: {"07:00": 0.8, "09:30": 1, "15:30": 0.8, "19:00": 1.15}
    breakdowns_per_1000_km: 0.2
  service: {stop_time: 7 min, piece_time: 45 s, failure_rate: 0.02}

vehicles:
  truck-7.5t:  # under a built-in name, only what differs: a stricter limit on a lopsided load
    hold: {axles: {max_load_transfer: 0.05}}

policies:
  booking: forecast
  forecast_samples: 3

variants:
  two-trucks-fewer: {last_mile.fleet.truck.count: 6}
  hard-unloading: {policies.loading.unloading: hard}
  allotment-only: {policies.booking: allotment}
  flight-cancelled:
    disruptions: [{kind: flight_cancelled, date: 2026-03-06, days: 2}]
