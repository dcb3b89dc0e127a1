"""Compiles each optimiser's kernels once, side by side, so that the test workers do not all compile the same ones."""

import twin
from twin.experiments.workers import compile_missing_kernels

if __name__ == "__main__":
    compile_missing_kernels([twin.load_scenario("full-chain")])
