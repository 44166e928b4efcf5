"""The manual's examples run, and its lists are complete."""

import doctest
import inspect
import re
import shlex
import shutil

import pytest

import ca_core
import ca_io
import ca_study
from ca_cli import main
from ca_study.settings import Settings
from tests.support import EXAMPLES, ROOT
from tests.surface import printed

DOCS = ROOT / "docs"
PAGES = {
    path: path.read_text("utf-8")
    for path in [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(DOCS.rglob("*.md"))]
}
MANUAL = "\n".join(PAGES.values())
# Those of the API reference are signatures.
PYTHON = [
    block
    for path, text in PAGES.items()
    for block in re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    if path.name != "api.md"
]
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*")
ANALYSES = re.findall(r"(?:^|`)ca-explorer (analyse [\w.]+\.csv[^`\n]*)", MANUAL, re.MULTILINE)


@pytest.fixture(autouse=True)
def among_the_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(EXAMPLES, tmp_path / "examples"))
    shutil.copy("brands.csv", "table.csv")


def test_the_python_examples_run(capsys):
    for block in PYTHON:
        exec(block, {})
    assert len(PYTHON) >= 2
    assert "Association" in capsys.readouterr().out


@pytest.mark.parametrize("line", ANALYSES)
def test_an_example_of_the_command_runs(line, capfd):
    assert main(shlex.split(line)) == 0


def test_every_example_of_the_command_is_run():
    assert len(ANALYSES) == len(re.findall(r"ca-explorer analyse (?!FILE|--)", MANUAL))


@pytest.mark.parametrize("command", sorted(set(re.findall(r"`ca-explorer ([a-z-]+)", MANUAL))))
def test_a_command_exists(command):
    assert printed(command, "--help").startswith(f"usage: ca-explorer {command}")


def test_the_flags_in_the_reference_are_those_of_the_command():
    listed = "".join(PAGES[DOCS / "reference" / x] for x in ("command-line.md", "files.md"))
    offered = printed("analyse", "--help") + printed("serve", "--help")
    assert {*FLAG.findall(listed), "--help"} == {*FLAG.findall(offered)}


def test_the_make_targets_and_the_modules_to_run_exist():
    targets = set(re.findall(r"(?:`|^(?=.*#))make ([a-z-]+)", MANUAL, re.MULTILINE))
    defined = re.findall(r"^([a-z-]+):", (ROOT / "Makefile").read_text("utf-8"), re.MULTILINE)
    assert targets and targets - set(defined) == set()
    modules = set(re.findall(r"python -m ((?:benchmarks|docs|tests)[\w.]*)", MANUAL))
    places = [ROOT / module.replace(".", "/") for module in modules]
    runs = [x.with_suffix(".py").exists() or (x / "__main__.py").exists() for x in places]
    assert runs and all(runs), places


def test_every_setting_is_listed_once():
    first_cells = re.findall(r"^\| (`.*?) \|", PAGES[DOCS / "reference/settings.md"], re.MULTILINE)
    assert sorted(re.findall(r"`(\w+)`", " ".join(first_cells))) == sorted(Settings.model_fields)


def links_of(path):
    for target in re.findall(r"\]\(([^)]+)\)", PAGES[path]):
        file, _, heading = target.partition("#")
        yield (path.parent / file).resolve() if file else path, heading


def anchors_of(path):
    headings = re.findall(r"^#+ (.*)", PAGES[path], re.MULTILINE)
    return {re.sub(r"[^\w -]", "", x.lower()).replace(" ", "-") for x in headings}


def test_every_link_leads_to_a_file_and_its_heading():
    links = [(path.name, *link) for path in PAGES for link in links_of(path)]
    assert links
    assert [x for x in links if not x[1].exists() or (x[2] and x[2] not in anchors_of(x[1]))] == []


def test_the_index_lists_every_page_and_every_picture_is_used():
    index = DOCS / "README.md"
    assert {*PAGES} - {target for target, _ in links_of(index)} == {index, ROOT / "README.md"}
    pictures = {x for x in (DOCS / "images").iterdir() if x.suffix in (".png", ".gif")}
    assert pictures - {target for path in PAGES for target, _ in links_of(path)} == set()


def test_the_manual_stays_short_enough_to_read():
    assert len(MANUAL.split()) < 40_000


PUBLIC = [getattr(x, name) for x in (ca_core, ca_io, ca_study) for name in x.__all__]
CALLED = [x for x in PUBLIC if inspect.isfunction(x)] + [ca_core.Table]


@pytest.mark.parametrize("function", CALLED, ids=lambda function: function.__name__)
def test_a_public_function_documents_its_parameters_and_its_example_runs(function):
    text = inspect.getdoc(function)
    for name in inspect.signature(function).parameters:
        assert re.search(rf"^(\w+, )*\**{name}\b", text, re.MULTILINE), name
    assert "\nRaises\n" in text and ("\nReturns\n" in text or inspect.isclass(function))
    example = doctest.DocTestParser().get_doctest(
        text, dict(vars(inspect.getmodule(function))), "", None, 0
    )
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed
