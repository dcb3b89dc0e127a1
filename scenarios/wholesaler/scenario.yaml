# A food wholesaler's week, with invented customers: two depots, chilled goods, a town centre closed to large trucks,
# shops that shut at lunch, kegs and cages that come back, reloads, and electric vehicles.
version: 1
name: wholesaler
description: A food wholesaler's week from two depots.
start: 2026-03-02
days: 5
timezone: Europe/London
currency: GBP
products: products.csv
last_mile:
  hub: {lat: 52.66, lon: -1.18, docks: 3, crews: 3, piece_time: 30 s}
  depots:
    - {name: North, lat: 52.93, lon: -1.33, docks: 1, crews: 1, piece_time: 30 s}
  fleet: fleet.csv
  customers: customers.csv
  orders: orders.csv
  empties: {keg: empty-keg}
  waves: ["05:00"]
  weekdays: [mon, tue, wed, thu, fri]
  whole_orders: true
  max_stops: 20
  roads:
    speed_kmh: 38
    speed_by_time: {"07:30": 0.75, "09:00": 1, "16:00": 0.8, "18:30": 1.1}
  service: {stop_time: 9 min, piece_time: 75 s, lift_time: 30 s, failure_rate: 0.01}
variants:
  truck-fewer: {last_mile.fleet: fleet-fewer.csv}
  two-electric: {last_mile.fleet: fleet-electric.csv}
  north-closed: {last_mile.fleet: fleet-one-depot.csv, last_mile.depots: []}
  wider-windows: {last_mile.customers: customers-wide.csv}
