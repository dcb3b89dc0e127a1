"""The twin's speed on `full-chain`, and how it grows with the days and with the operation.

python -m benchmarks.simulation
"""

import tempfile
from pathlib import Path

import pandas as pd

import twin
from benchmarks.tables import in_fresh_process, print_table, run_parts
from twin.scenario.shipped import find_scenario

KINDS = ("consolidate", "assign", "dispatch", "load", "balance")


def measure(changes: dict) -> dict:
    scenario = twin.load_scenario("full-chain")
    twin.run(scenario.override({"days": 2, "last_mile.demand.orders_per_day": 3}))  # compiles
    run = twin.run(scenario.override(changes))
    seconds = run.tables["decisions"].groupby("kind")["seconds"].sum()
    split = {kind: float(seconds.get(kind, 0)) for kind in KINDS}
    return run.figures | split | {"seconds": run.about.seconds, "engine": run.about.seconds - sum(split.values())}


def ten_times_the_size(folder: str) -> dict:
    """Ten times the orders and fleets, and so of the stock, docks and air space that they need."""
    data = twin.load_scenario("full-chain").to_dict()
    stock = pd.read_csv(find_scenario("full-chain").with_name("stock.csv"))
    stock.assign(stock=10 * stock["stock"], level=10 * stock["level"]).to_csv(Path(folder, "stock.csv"), index=False)
    flight, demand = data["air"]["flights"][0], data["last_mile"]["demand"]
    counts = {
        "last_mile.demand": (demand, ["orders_per_day", "customers"]),
        "last_mile.hub": (data["last_mile"]["hub"], ["docks", "crews"]),
    }
    lists = {
        "last_mile.fleet": (data["last_mile"]["fleet"], ["count"]),
        "linehaul.fleet": (data["linehaul"]["fleet"], ["count"]),
        "linehaul.bases": (data["linehaul"]["bases"], ["docks", "crews"]),
        "air.flights.0.allotments": (flight["allotments"], ["count"]),
        "air.flights.0.spot": (flight["spot"], ["mean_count"]),
    }
    counts |= {f"{key}.{at}": (row, names) for key, (rows, names) in lists.items() for at, row in enumerate(rows)}
    changes = {f"{key}.{name}": 10 * row[name] for key, (row, names) in counts.items() for name in names}
    return changes | {"stock.levels": str(Path(folder, "stock.csv"))}


def print_times(cases: dict[str, dict]) -> None:
    def rows():
        first = None
        for name, changes in cases.items():
            found, peak_mb = in_fresh_process(measure, changes)
            first = first or found["seconds"]
            times = [found[key] for key in ("seconds", *KINDS, "engine")]
            yield [
                name,
                int(found["pieces_delivered"]),
                found["on_time"],
                *times,
                found["seconds"] / first,
                round(peak_mb),
            ]

    header = ["Case", "Pieces delivered", "On time %", "Seconds", *KINDS, "engine", "Time ratio", "Peak MB"]
    print_table("Speed", header, rows(), decimals=1)


def growth(_) -> None:
    with tempfile.TemporaryDirectory() as folder:
        larger = {"ten times the days": {"days": 140}, "ten times the orders and fleet": ten_times_the_size(folder)}
        print_times({"full-chain": {}} | larger)


if __name__ == "__main__":
    run_parts(__doc__, [growth])
