# Dense crates of unlike sizes for a few distant merchants on each trip. A truck is full before its shift is, so room
# is worth lifting for, and what is left after a stop can overload an axle. The firm is made up, with typical figures.
version: 1
name: Heavy loads
description: A building-supplies warehouse that serves merchants up to 110 km away.
start: 2026-03-02
days: 5
timezone: Europe/Lisbon
products: products.csv

last_mile:
  hub: {lat: 40.64, lon: -7.91, docks: 4, crews: 4, piece_time: 40 s}
  waves: ["05:30"]
  weekdays: [mon, tue, wed, thu, fri]
  fleet:
    - {name: truck, vehicle: truck-26t, count: 7, shift_start: "05:30", shift_end: "19:30"}
  demand: {orders_per_day: 18, customers: 60, radius_km: 110, lines_per_order: 4, pieces_per_line: 4, window_share: 0}
  roads: {speed_kmh: 68, detour: 1.25}
  service: {stop_time: 15 min, piece_time: 45 s, lift_time: 40 s, lift_time_per_100_kg: 10 s}  # with a forklift

variants:
  hard: {policies.loading.unloading: hard}
  sequential: {policies.loading.unloading: sequential}
  no-axle-limits: {vehicles.truck-26t.hold.axles: null}
