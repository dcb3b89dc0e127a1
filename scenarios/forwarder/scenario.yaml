# A small forwarder with twelve weeks of history on two lanes asks how many ULDs to hold. The firm and its
# shipments are made up, and the prices are typical values.
version: 1
name: Forwarder
description: General cargo from Frankfurt to Chicago and Shanghai, drawn from a history.
start: 2025-11-24
days: 35
warm_up_days: 7
timezone: Europe/Berlin

air:
  shipments: export.csv
  resample: {by: week}
  tariffs: rates.csv
  flights:
    - name: ORD
      to: ORD
      departs: "20:00"
      weekdays: [tue, fri]
      releases: [1 d]
      allotments: [{uld: ake, kind: hard, count: 4}]
      spot: [{uld: ake, mean_count: 3}]
      spot_price: 1.4
    - name: PVG
      to: PVG
      departs: "20:00"
      weekdays: [tue, fri]
      releases: [1 d]
      allotments: [{uld: ake, kind: hard, count: 3}]
      spot: [{uld: ake, mean_count: 3}]
      spot_price: 1.4

policies:
  consolidation: {effort: 5}

variants:
  growth: {air.resample.scale: 1.2}
