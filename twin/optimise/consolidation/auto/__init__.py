"""Our own method: a bound from pooled cargo picks the ULDs, and a local search fills them and tries others."""

from twin.optimise.consolidation.auto.method import auto, compile_kernels

__all__ = ["auto", "compile_kernels"]
