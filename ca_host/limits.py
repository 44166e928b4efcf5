"""How a process keeps its memory down."""

import ctypes
import sys

from ca_host.config import MEGABYTE, Config


def cap_memory(config: Config) -> None:
    """Make allocations past `config.job_memory_mb` raise `MemoryError` in the calling process.

    The cap lasts as long as the process, so call this only in one that runs nothing but jobs.
    Calling it again is harmless. It does nothing outside Linux, which alone enforces the limit.
    """
    if sys.platform != "linux":
        return
    import resource

    # Not RLIMIT_AS, which also counts libraries' code and address space that is only reserved.
    _, hard = resource.getrlimit(resource.RLIMIT_DATA)
    wanted = int(config.job_memory_mb * MEGABYTE)
    soft = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    resource.setrlimit(resource.RLIMIT_DATA, (soft, hard))


def release_freed_memory() -> None:
    """glibc keeps what large work has freed, which can be hundreds of megabytes."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
