# A distributor delivers parcels and cartons around Lyon, in two waves a day. The goods are at the
# hub when they are ordered. The firm is made up, and the prices are typical values.
version: 1
name: Last mile
description: Parcels and cartons from one hub to shops around Lyon.
start: 2026-03-02
days: 5
timezone: Europe/Paris

products: products.csv

last_mile:
  hub: {lat: 45.72, lon: 4.92, docks: 3, crews: 3}
  waves: ["07:00", "13:00"]
  weekdays: [mon, tue, wed, thu, fri]
  fleet:
    - {name: van, vehicle: van-3.5t, count: 5, shift_end: "18:30"}
    - {name: truck, vehicle: truck-7.5t, count: 1, shift_end: "18:30"}
  orders: orders.csv  # those that wait on the first morning
  demand:
    orders_per_day: 110
    customers: 400
    radius_km: 18
    lines_per_order: 2
    pieces_per_line: 3
    window_share: 0.2
    priority_share: 0.1
  roads:
    speed_kmh: 28
    speed_by_time: {"07:30": 0.8, "09:30": 1, "16:30": 0.8, "19:00": 1.1}
  service: {stop_time: 6 min, piece_time: 30 s, failure_rate: 0.03}

variants:
  one-van-fewer: {last_mile.fleet.van.count: 4}
  hard-unloading: {policies.loading.unloading: hard}
  sequential-unloading: {policies.loading.unloading: sequential}
