"""Routing: small efforts against long ones, growth with size, and VRPLIB files against their best-known distance.

python -m benchmarks.routing [FOLDER] [--quick]
"""

import argparse
import time
from pathlib import Path
from statistics import mean

import numpy as np
import vrplib

from benchmarks.tables import print_table
from twin.optimise import Budget
from twin.optimise.routing import Problem, Stop, VehicleType, solve

HOUR = 3600
EFFORT_PER_STOP = 2
KINDS = {
    "ample fleet": {},
    "time windows": {"windows": 0.6},
    "room for 70%": {"room": 0.7},
    "room for 70%, windows": {"room": 0.7, "windows": 0.6},
    "short shifts": {"hours": 3},
    "driving limit": {"driving_hours": 1.5},
}


def city(stops, seed, room=1.5, windows=0.0, hours=9, driving_hours=9):
    """Vans and trucks in a 30 km square. Prizes are far above the cost of a stop, and a tenth take no truck."""
    rng = np.random.default_rng(seed)
    points = np.vstack([[0, 0], rng.uniform(-15, 15, (stops, 2))])
    km = 1.3 * np.hypot(*(axis[:, None] - axis for axis in points.T))
    m3 = rng.lognormal(-1, 0.8, stops).clip(0.02, 5).round(3)
    opens = np.where(rng.random(stops) < windows, rng.integers(0, 6, stops) * HOUR, np.nan)
    rows = [
        Stop(
            id=f"S{i}",
            weight_kg=round(m3[i] * rng.uniform(40, 200), 1),
            volume_m3=m3[i],
            service_s=300,
            prize=rng.choice([500, 2000]) * (1 + m3[i]),
            only_vehicles=("van",) if rng.random() < 0.1 else None,
            **({} if np.isnan(opens[i]) else {"earliest_s": opens[i], "latest_s": opens[i] + 2 * HOUR}),
        )
        for i in range(stops)
    ]
    trucks = max(1, round(room * m3.sum() / 3 / 18))
    vans = max(1, round((room * m3.sum() - 18 * trucks) / 9))
    shift = {"end_s": hours * HOUR, "max_driving_s": driving_hours * HOUR, "cost_per_hour": 25}
    fleet = [
        VehicleType(id="van", count=vans, capacity_kg=1200, volume_m3=9, fixed_cost=60, cost_per_km=0.3, **shift),
        VehicleType(id="truck", count=trucks, capacity_kg=3000, volume_m3=18, fixed_cost=110, cost_per_km=0.6, **shift),
    ]
    return Problem(distance_km=km, duration_s=km / 35 * HOUR, stops=rows, vehicles=fleet)


def read_vrplib(path):
    """Distances are cut to one decimal, as in the best-known solutions; a tenth of a time unit becomes a second."""
    data = vrplib.read_instance(path)
    size = data["dimension"]
    tenths = np.floor(10 * data["edge_weight"])
    windows = 10 * data.get("time_window", np.tile([0, 1e8], (size, 1)))
    service = 10 * np.broadcast_to(data.get("service_time", 0), size)
    stops = [
        Stop(id=str(i), weight_kg=kg, service_s=service[i], earliest_s=windows[i, 0], latest_s=windows[i, 1])
        for i, kg in enumerate(data["demand"].tolist())
        if i
    ]
    fleet = VehicleType(id="truck", count=data.get("vehicles", size), capacity_kg=data["capacity"], end_s=windows[0, 1])
    return Problem(distance_km=tenths / 10, duration_s=tenths, stops=stops, vehicles=[fleet])


def known_rows(folder, seconds):
    for path in sorted(folder.glob("*.vrp")):
        plan = solve(read_vrplib(path), budget=Budget(seconds=seconds))
        known = vrplib.read_solution(path.with_suffix(".sol"))["cost"] if path.with_suffix(".sol").exists() else None
        gap = 100 * (plan.objective / known - 1) if known and plan.found else None
        yield path.stem, known, plan.objective, gap, len(plan.routes), plan.seconds


def effort_rows(stops, seeds, times):
    for name, kind in KINDS.items():
        problems = [city(stops, seed, **kind) for seed in seeds]
        short = [solve(problem, budget=Budget(effort=EFFORT_PER_STOP * stops)) for problem in problems]
        long = [solve(problem, budget=Budget(effort=times * EFFORT_PER_STOP * stops)) for problem in problems]
        gap = mean(100 * (a.objective / b.objective - 1) for a, b in zip(short, long, strict=True))
        offered = mean(sum(stop.prize for stop in problem.stops) for problem in problems)
        of_prizes = 100 * mean(a.objective - b.objective for a, b in zip(short, long, strict=True)) / offered
        unserved = [mean(float(len(plan.unserved)) for plan in plans) for plans in (short, long)]
        yield name, gap, of_prizes, *unserved, mean(plan.seconds for plan in short)


def size_rows(sizes):
    for stops in sizes:
        problem, began = city(stops, 0, windows=0.3), time.perf_counter()
        plan = solve(problem, budget=Budget(effort=EFFORT_PER_STOP * stops))
        seconds = time.perf_counter() - began
        yield stops, len(plan.routes), len(plan.unserved), plan.objective / stops, seconds, 1000 * seconds / stops


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="VRPLIB .vrp files, with their .sol files")
    parser.add_argument("--quick", action="store_true")
    options = parser.parse_args()
    if options.folder:
        seconds = 0.2 if options.quick else 5
        header = ["instance", "best known", "auto", "% above", "routes", "s"]
        print_table(f"VRPLIB files at {seconds} s", header, known_rows(options.folder, seconds))
        return
    stops, seeds, times = (40, [0], 3) if options.quick else (100, range(3), 10)
    header = ["kind", "% dearer", "as % of all prizes", "unserved", f"unserved at {times}x", "s"]
    print_table(f"{stops} stops, against {times} times the effort", header, effort_rows(stops, seeds, times))
    header = ["stops", "routes", "unserved", "cost a stop", "s", "ms a stop"]
    print_table("Size", header, size_rows([40, 400] if options.quick else [100, 300, 1000, 3000]))


if __name__ == "__main__":
    main()
