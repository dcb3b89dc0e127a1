# A dealer in machine parts flies goods from Istanbul to Cologne and delivers them by van. state/ is
# an export of Wednesday morning, and events.csv what happened in the hour after it: the flight is late.
# The firms are made up, and the prices are typical values.
version: 1
name: Late flight
description: Machine parts by air to Cologne, and by van to workshops around it.
start: 2026-03-02
days: 5
timezone: Europe/Berlin

products:
  - {product: filter-set, length_cm: 40, width_cm: 30, height_cm: 25, weight_kg: 6}
  - {product: drive-belt, length_cm: 50, width_cm: 40, height_cm: 15, weight_kg: 4}
  - {product: pump, length_cm: 45, width_cm: 35, height_cm: 35, weight_kg: 22, share: 0.5}
stock:
  lead_time: 1 d
  levels:
    - {product: filter-set, level: 90}
    - {product: drive-belt, level: 90}
    - {product: pump, level: 45}

air:
  origin: {name: IST, lat: 41.26, lon: 28.74}
  destination: {name: CGN, lat: 50.87, lon: 7.14}
  tariffs: [{uld: ake, pivot_kg: 500, pivot_rate: 1.1, over_pivot_rate: 0.9}]
  flights:
    - {name: MT412, departs: "08:30", duration: 3 h, delay: 10 min, releases: [], allotments: [{uld: ake, kind: hard}]}
  customs: 1 h
  customs_spread: 0.3

last_mile:
  hub: {lat: 50.89, lon: 7.09}
  waves: ["07:00", "13:30"]
  fleet: [{name: van, vehicle: van-3.5t, count: 2, shift_end: "18:00"}]
  demand: {orders_per_day: 12, customers: 60, radius_km: 18, lines_per_order: 1.3, pieces_per_line: 2}
  roads: {speed_kmh: 32, spread: 0.2}
  service: {stop_time: 8 min, piece_time: 1 min, failure_rate: 0.02}

costs: {late_order_per_day: 120}
policies:  # small loads need little search
  consolidation: {effort: 3}
  routing: {effort: 50}
  loading: {effort: 3}
  balance: {effort: 3}

variants:
  evening-van:  # hired, for a wave after the late flight
    last_mile.waves: ["07:00", "13:30", "16:00"]
    last_mile.fleet:
      - {name: van, vehicle: van-3.5t, count: 2, shift_end: "18:00"}
      - {name: hired, vehicle: van-3.5t, shift_start: "16:00", shift_end: "22:00"}
  spot-uld:  # Thursday's cargo does not fit in the allotment
    disruptions: [{kind: extra_uld, date: 2026-03-05, uld: ake}]
