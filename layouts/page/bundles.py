"""The page's scripts and styles, each kind as one file, which compresses better than a hundred."""

from importlib.metadata import distribution
from pathlib import Path

from layouts.exports.modules import linked
from layouts.exports.report import ASSETS, MODULES

# The part that the main script would fetch comes first, so that one request brings all or nothing.
_GRID_FILES = ("async-community.js", "dash_ag_grid.min.js")


def _joined(*patterns: str) -> str:
    paths = [path for pattern in patterns for path in sorted(ASSETS.glob(pattern))]
    return "\n".join(path.read_text("utf-8") for path in paths)


def styles() -> str:
    return _joined("css/*.css")


def page_script() -> str:
    modules = linked(MODULES / "plot.mjs", MODULES / "page.mjs")
    return _joined("*.js", "page/*.js", "plot/*.js") + modules


def grid_script() -> str:
    """Importing the package would make Dash send it with every page, so it is only read."""
    folder = Path(str(distribution("dash-ag-grid").locate_file("dash_ag_grid")))
    parts = [(folder / name).read_text("utf-8") for name in _GRID_FILES]
    codes = [part.partition("\n//# sourceMappingURL=")[0] for part in parts]
    return "".join(f"(function () {{\n{code}\n}})();\n" for code in codes)
