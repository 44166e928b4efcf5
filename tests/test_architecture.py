import ast
import subprocess
import sys

import pytest

import ca_core
import ca_io
import ca_study
from tests.support import ROOT

LAYERS = ["ca_core", "ca_host", "ca_io", "ca_study", "layouts", "callbacks", "app", "ca_cli"]


def sources_of(layer):
    return list((ROOT / layer).rglob("*.py")) or [ROOT / f"{layer}.py"]


def imported_by(layer):
    paths = sources_of(layer)
    nodes = [node for path in paths for node in ast.walk(ast.parse(path.read_text("utf-8")))]
    names = [alias.name for x in nodes if isinstance(x, ast.Import) for alias in x.names]
    names += [x.module for x in nodes if isinstance(x, ast.ImportFrom)]
    # `Results` draws itself in a notebook, and loads this only then.
    return {name.split(".")[0] for name in names if name != "layouts.exports.notebook"}


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way_and_never_reach_pickle(layer):
    above = LAYERS[LAYERS.index(layer) + 1 :]
    assert imported_by(layer) & {*above, "tests", "benchmarks", "pickle"} == set()


def private_imports(path):
    own_package = ".".join(path.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            continue
        for name in names:
            public_part, is_private, _ = name.partition("._")
            if is_private and public_part != own_package:
                yield f"{path.name} imports {name}"


def test_no_package_imports_anothers_private_modules_or_names():
    paths = [path for layer in LAYERS for path in sources_of(layer)]
    assert len(paths) > 100
    assert [fault for path in paths for fault in private_imports(path)] == []


def test_the_core_needs_only_numpy_and_scipy():
    assert imported_by("ca_core") - set(sys.stdlib_module_names) == {"ca_core", "numpy", "scipy"}
    code = "import sys, ca_core; print({'dash', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "set()\n"


def test_every_public_name_is_in_the_manual():
    manual = (ROOT / "docs" / "python.md").read_text("utf-8")
    names = [*ca_core.__all__, *ca_io.__all__, *ca_study.__all__]
    assert [name for name in names if f"`{name}" not in manual] == []
