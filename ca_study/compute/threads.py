"""Keeps many small decompositions on one thread. On busy cores, more make them ten times slower."""

from contextlib import AbstractContextManager
from functools import cache

import scipy.linalg  # noqa: F401 (its BLAS must be loaded before the search for libraries)
from threadpoolctl import ThreadpoolController

# The search takes a millisecond, and `threadpool_limits` repeats it on every call.
_libraries = cache(ThreadpoolController)


def one_thread() -> AbstractContextManager[object]:
    return _libraries().limit(limits=1)
