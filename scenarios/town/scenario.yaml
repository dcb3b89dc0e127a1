# Orders with addresses and no coordinates, on the map of an invented town: one-way streets, a river with two
# bridges, and a low railway bridge that the truck must drive around. For your own, see docs/roads.md.
version: 1
name: town
description: A morning's deliveries on real roads, from addresses alone.
start: 2026-03-02
timezone: Europe/Berlin
last_mile:
  hub:
    address: 3 Depot Road, Twinford
  orders: orders.csv
  fleet:
    - {vehicle: van-3.5t, trips: 2}
    - {vehicle: truck-7.5t}
  roads:
    map: town.osm.gz
    addresses: matched-addresses.csv  # correct a match here
    carried: roads.npz  # the ways between these addresses, so that the example runs without the extra `roads`
    speed_by_time: {"07:00": 0.8, "09:00": 1}
variants:
  slow-roads: {last_mile.roads.speed_factor: 0.7}
