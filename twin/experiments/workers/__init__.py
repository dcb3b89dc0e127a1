"""One function over many tasks: in this process, on local processes, or on a Dask cluster."""

from twin.experiments.workers.attempt import Failure
from twin.experiments.workers.pool import Workers, compile_missing_kernels

__all__ = ["Failure", "Workers", "compile_missing_kernels"]
