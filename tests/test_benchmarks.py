"""The benchmarks are too slow to run here, but a renamed function must not break them unseen."""

import inspect
import pkgutil
from importlib import import_module

import benchmarks
from benchmarks.calibration import PARTS


def test_every_benchmark_imports_and_is_run_by_make_bench():
    names = [x.name for x in pkgutil.walk_packages(benchmarks.__path__, "benchmarks.")]
    modules = [import_module(name) for name in names if not name.endswith("__main__")]
    mains = {x.__name__: x.main for x in modules if hasattr(x, "main")}
    del mains["benchmarks.unseen_files"]  # which needs a folder
    listed = [*benchmarks.NAMES, *(f"calibration.{name}" for name in PARTS.values())]
    assert sorted(mains) == sorted(f"benchmarks.{name}" for name in listed)
    for main in mains.values():
        inspect.signature(main).bind()
