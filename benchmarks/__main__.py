"""Runs every benchmark, or those named, with one BLAS thread as the server has."""

import sys
from importlib import import_module

from ca_host.serving import cap_blas_threads

NAMES = (
    "correspondence",
    "taxicab",
    "sparse",
    "tucker",
    "vegan",
    "study",
    "preparing",
    "reading",
    "survey",
    "texts",
    "memory",
    "page",
    "large_maps",
    "labels",
    "load",
    "replicas",
    "slowest",
    "calibration",
    "arch",
)

cap_blas_threads()
for name in sys.argv[1:] or NAMES:
    if name not in NAMES:
        sys.exit(f"There is no benchmark {name}; choose from {', '.join(NAMES)}.")
    print(f"\n{name}", flush=True)
    import_module(f"benchmarks.{name}").main()
