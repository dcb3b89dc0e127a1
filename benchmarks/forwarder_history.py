"""Writes the made-up shipment history of the scenario `forwarder`.

python -m benchmarks.forwarder_history > scenarios/forwarder/export.csv
"""

import math
import random
from datetime import datetime, timedelta

FIRST_MONDAY, WEEKS = datetime(2025, 9, 1), 12
SHIPMENTS_A_DAY = {"ORD": (3, 3, 4, 6, 6), "PVG": (3, 2, 2, 2, 3)}
MEDIAN_KG, MEDIAN_KG_M3 = {"ORD": 210, "PVG": 170}, {"ORD": 230, "PVG": 190}


def rows(dice):
    for week in range(WEEKS):
        busy = dice.lognormvariate(0, 0.2)
        for lane, means in SHIPMENTS_A_DAY.items():
            for weekday, mean in enumerate(means):
                for _ in range(sum(dice.random() < busy * mean / 40 for _ in range(40))):
                    ready = FIRST_MONDAY + timedelta(weeks=week, days=weekday, hours=dice.randint(8, 16))
                    kg = dice.lognormvariate(math.log(MEDIAN_KG[lane]), 0.7)
                    m3 = kg / dice.lognormvariate(math.log(MEDIAN_KG_M3[lane]), 0.3)
                    yield ready, lane, math.ceil(kg / dice.uniform(15, 120)), kg, m3


if __name__ == "__main__":
    print("HAWB,Cargo ready,Dest,Pcs,Total weight (kg),Total volume (m3)")
    for number, (ready, lane, pieces, kg, m3) in enumerate(sorted(rows(random.Random(1))), 1):
        print(f"H{number:04},{ready:%Y-%m-%d %H:%M},{lane},{pieces},{kg:.1f},{m3:.2f}")
