"""Compiles each optimiser's kernels once, side by side, so that the test workers do not all compile the same ones."""

from concurrent.futures import ProcessPoolExecutor
from importlib import import_module


def compile_kernels(optimiser):
    import_module(f"twin.optimise.{optimiser}").METHODS["auto"]()


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        list(pool.map(compile_kernels, ["loading", "balance", "consolidation", "assignment"]))
