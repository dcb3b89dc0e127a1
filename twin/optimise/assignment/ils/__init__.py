"""Iterated local search (Homsi et al., section 4.2), compiled."""

from twin.optimise.assignment.ils.search import compile_kernels, iterated_local_search

__all__ = ["compile_kernels", "iterated_local_search"]
