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

DOCS = ROOT / "docs"


def page(name):
    return (DOCS / name).read_text("utf-8")


@pytest.fixture(autouse=True)
def among_the_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(EXAMPLES, tmp_path / "examples"))


def test_the_python_examples_run(capsys):
    blocks = re.findall(r"```python\n(.*?)```", page("python.md"), re.DOTALL)
    for block in blocks:
        exec(block, {})
    assert len(blocks) == 2
    assert "Association" in capsys.readouterr().out


def test_the_command_line_examples_run(capfd):
    lines = re.findall(r"^ca-explorer (analyse .*)$", page("command-line.md"), re.MULTILINE)
    assert [main(shlex.split(line)) for line in lines] == [0] * 6


def test_every_setting_is_listed():
    manual = "".join(path.read_text("utf-8") for path in DOCS.glob("*.md"))
    tables = re.findall(r"^\| Setting \|.*\n((?:\|.*\n)+)", manual, re.MULTILINE)
    first_cells = re.findall(r"^\| (`.*?) \|", "".join(tables), re.MULTILINE)
    assert set(re.findall(r"`(\w+)`", " ".join(first_cells))) == set(Settings.model_fields)


def test_every_link_leads_to_a_file():
    links = [
        path.parent / target
        for path in [ROOT / "README.md", *DOCS.rglob("*.md")]
        for target in re.findall(r"\]\(([^)#]+)", path.read_text("utf-8"))
    ]
    assert links
    assert [link for link in links if not link.exists()] == []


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
