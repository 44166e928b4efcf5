"""The scripts and styles of the page and of a report, each kind as one file."""

from importlib.metadata import distribution
from pathlib import Path

from layouts.page.modules import linked

ASSETS = Path(__file__).parents[2] / "assets"
MODULES = ASSETS / "modules"
_PAGE_ONLY = ("dark.css", "phone.css", "help.css")  # like every export, a report stays light
# The part that the main script would fetch comes first, so that one request brings all or nothing.
_GRID_FILES = ("async-community.js", "dash_ag_grid.min.js")


def _joined(*patterns: str, but: tuple[str, ...] = ()) -> str:
    paths = [path for pattern in patterns for path in sorted(ASSETS.glob(pattern))]
    return "\n".join(path.read_text("utf-8") for path in paths if path.name not in but)


def styles() -> str:
    return _joined("css/*.css")


def page_script() -> str:
    modules = linked(MODULES / "plot.mjs", MODULES / "page.mjs")
    return _joined("*.js", "page/*.js", "plot/*.js") + modules


def report_styles() -> str:
    return _joined("css/*.css", but=_PAGE_ONLY)


def report_script() -> str:
    """As one, since a map could be drawn between two, without what the second defines."""
    return f"{_joined('*.js', 'plot/*.js')}\n{linked(MODULES / 'plot.mjs')}"


def grid_script() -> str:
    """Importing the package would make Dash send it with every page, so it is only read."""
    folder = Path(str(distribution("dash-ag-grid").locate_file("dash_ag_grid")))
    parts = [(folder / name).read_text("utf-8") for name in _GRID_FILES]
    codes = [part.partition("\n//# sourceMappingURL=")[0] for part in parts]
    return "".join(f"(function () {{\n{code}\n}})();\n" for code in codes)
