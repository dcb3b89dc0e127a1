"""Compiles each optimiser's kernels once, side by side, so that the test workers do not all compile the same ones."""

from concurrent.futures import ProcessPoolExecutor

from twin.experiments.workers.kernels import SMALLEST_PROBLEMS, compile_kernels

if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        list(pool.map(compile_kernels, SMALLEST_PROBLEMS))
