import ast
import subprocess
import sys

import pytest

import ca_core
import ca_io
import ca_study
from tests.support import ROOT

LAYERS = ["ca_core", "ca_host", "ca_io", "ca_study", "layouts", "callbacks", "app", "ca_cli"]


def imported_by(layer):
    paths = list((ROOT / layer).rglob("*.py")) or [ROOT / f"{layer}.py"]
    nodes = [node for path in paths for node in ast.walk(ast.parse(path.read_text("utf-8")))]
    names = [alias.name for x in nodes if isinstance(x, ast.Import) for alias in x.names]
    names += [x.module for x in nodes if isinstance(x, ast.ImportFrom)]
    return {name.split(".")[0] for name in names}


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way_and_never_reach_pickle(layer):
    above = LAYERS[LAYERS.index(layer) + 1 :]
    assert imported_by(layer) & {*above, "tests", "benchmarks", "pickle"} == set()


def test_the_core_needs_only_numpy_and_scipy():
    assert imported_by("ca_core") - set(sys.stdlib_module_names) == {"ca_core", "numpy", "scipy"}
    code = "import sys, ca_core; print({'dash', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "set()\n"


def test_every_public_name_is_in_the_manual():
    manual = (ROOT / "docs" / "python.md").read_text("utf-8")
    names = [*ca_core.__all__, *ca_io.__all__, *ca_study.__all__]
    assert [name for name in names if f"`{name}" not in manual] == []
