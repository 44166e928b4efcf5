import re

from tests.support import ROOT

INTERNALS = re.compile(
    r"\b_full[A-Z]|\._[a-z]|__data__|\b[lcdr]2p\b|\bp2[lcdr]\b|data-unformatted|main-svg|js-plotly"
    r"|\.(\w+layer|[xy]title|[xy]tick|[xy]?zl|hovertext|modebar)\b|[\"' ]\.(point|trace)(?![\w-])"
)


def test_only_the_adapter_names_the_internals_of_plotly():
    files = [
        path for path in (ROOT / "assets").rglob("*") if path.suffix in (".js", ".mjs", ".css")
    ]
    naming = [path.name for path in files if INTERNALS.search(path.read_text("utf-8"))]
    assert naming == ["internals.js"]
