"""Speed and calibration measurements. `python -m benchmarks` runs those in `NAMES`.

`unseen_files` is not among them, as it needs files that are not in the repository.
"""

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
    "aligning",
    "segment_names",
    "arch",
    "calibration",
)
