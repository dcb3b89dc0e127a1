"""Compiles each optimiser's kernels once, side by side, so that the test workers do not all compile the same ones."""

from concurrent.futures import ProcessPoolExecutor
from importlib import import_module

HOLD = {"length_cm": 100, "width_cm": 100, "height_cm": 100}
BOX = {"id": "a", "length_cm": 50, "width_cm": 50, "height_cm": 50, "weight_kg": 1}
PLACED = {"box": "a", "piece": 1, "x": 0, "y": 0, "z": 0, "dx": 50, "dy": 50, "dz": 50}
PROBLEMS = {
    "loading": {"vehicle": HOLD, "boxes": [BOX]},
    "balance": {"vehicle": HOLD, "boxes": [BOX], "placements": [PLACED]},
    "consolidation": {"ulds": [], "shipments": []},
    "assignment": {"item_types": [], "bases": [], "vehicles": []},
}


def compile_kernels(name):
    optimiser = import_module(f"twin.optimise.{name}")
    optimiser.solve(optimiser.Problem.from_dict(PROBLEMS[name]))


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        list(pool.map(compile_kernels, PROBLEMS))
