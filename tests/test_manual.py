"""The manual's examples run, and its lists are complete."""

import re
import shlex
import shutil

import pytest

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
    first_cells = re.findall(r"^\| (`.*?) \|", page("settings.md"), re.MULTILINE)
    assert set(re.findall(r"`(\w+)`", " ".join(first_cells))) == set(Settings.model_fields)


def test_every_link_leads_to_a_file():
    links = [
        path.parent / target
        for path in [ROOT / "README.md", *DOCS.rglob("*.md")]
        for target in re.findall(r"\]\(([^)#]+)", path.read_text("utf-8"))
    ]
    assert links
    assert [link for link in links if not link.exists()] == []
