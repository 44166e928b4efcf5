import ast
import fnmatch
import re
import subprocess
import sys

import pytest

import ca_core
import ca_io
import ca_study
from ca_study.methods import METHODS
from tests.support import ROOT

LAYERS = [
    "ca_core",
    "ca_host",
    "ca_io",
    "ca_study",
    "layouts",
    "ca_api",
    "callbacks",
    "app",
    "ca_cli",
]


def sources_of(layer):
    return list((ROOT / layer).rglob("*.py")) or [ROOT / f"{layer}.py"]


def nodes_of(path):
    return ast.walk(ast.parse(path.read_text("utf-8")))


def imported_by(layer):
    # This file only forwards the public names, which stay where they were released.
    paths = [path for path in sources_of(layer) if path != ROOT / "ca_study" / "__init__.py"]
    nodes = [node for path in paths for node in nodes_of(path)]
    names = [alias.name for x in nodes if isinstance(x, ast.Import) for alias in x.names]
    names += [x.module for x in nodes if isinstance(x, ast.ImportFrom)]
    return {name.split(".")[0] for name in names}


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way_and_never_reach_pickle(layer):
    above = LAYERS[LAYERS.index(layer) + 1 :]
    assert imported_by(layer) & {*above, "tests", "benchmarks", "pickle"} == set()


def private_imports(path):
    own_package = ".".join(path.relative_to(ROOT).parts[:-1])
    for node in nodes_of(path):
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


def knowledge_of_methods(source):
    """Imports from a method's folder, uses of a `Feature`, and comparisons with a method's key."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and re.match(
            r"ca_study.methods\.(?!base|references)", node.module
        ):
            yield node.module
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) == "Feature":
            yield ast.unparse(node)
        elif isinstance(node, ast.Compare):
            words = {x.value for x in ast.walk(node) if isinstance(x, ast.Constant)}
            if words & {*METHODS} and "method" in ast.unparse(node):
                yield ast.unparse(node)


def test_only_the_methods_and_their_panels_tell_one_method_from_another():
    planted = "from ca_study.methods.power import x\nFeature.AXES\ns.method in ('ca', 'mca')"
    assert len(list(knowledge_of_methods(planted))) == 3
    allowed = [ROOT / x for x in ("ca_study/methods", "ca_study/settings", "layouts/panels")]
    paths = [x for layer in LAYERS for x in sources_of(layer) if not {*allowed} & {*x.parents}]
    known = {x: list(knowledge_of_methods(x.read_text("utf-8"))) for x in paths}
    assert {name: found for name, found in known.items() if found} == {}


def test_an_analysis_and_a_fit_always_have_their_type_arguments():
    nodes = [node for layer in LAYERS for path in sources_of(layer) for node in nodes_of(path)]
    hints = [getattr(x, "annotation", None) or getattr(x, "returns", None) for x in nodes]
    written = [ast.unparse(hint) for hint in hints if hint]
    assert sum("Analysis[" in hint for hint in written) > 10
    assert [hint for hint in written if re.search(r"\b(Analysis|Fit|Method)\b(?!\[)", hint)] == []


def test_the_core_needs_only_numpy_and_scipy():
    assert imported_by("ca_core") - set(sys.stdlib_module_names) == {"ca_core", "numpy", "scipy"}
    code = "import sys, ca_core; print({'dash', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "set()\n"


def test_the_command_line_starts_without_the_servers_libraries():
    code = "import sys, ca_cli; print({'dash', 'sqlalchemy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "set()\n"


def test_every_public_name_is_in_the_manual():
    manual = (ROOT / "docs" / "reference" / "api.md").read_text("utf-8")
    names = [*ca_core.__all__, *ca_io.__all__, *ca_study.__all__]
    assert [name for name in names if f"### {name}\n" not in manual] == []


def test_no_folder_of_tests_is_passed_over(pytestconfig):
    folders = {
        x for path in (ROOT / "tests").rglob("test_*.py") for x in path.relative_to(ROOT).parts
    }
    for pattern in pytestconfig.getini("norecursedirs"):
        assert fnmatch.filter(folders, pattern) == []
