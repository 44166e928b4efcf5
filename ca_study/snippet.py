"""Python code that reproduces a study's numbers."""

import math
from typing import Any

from ca_study.settings import changed
from ca_study.storage.study_file import Study

# Beyond this, the table is too long to paste, and the code opens the study file instead.
_MOST_INLINE_CELLS = 20_000

# These change what is on screen, but no number.
_DISPLAY_ONLY = (
    *("tab", "grid", "selected", "moved_labels", "units", "order_view"),
    *("size_by_mass", "fade", "min_contribution", "min_cos2"),
)


def snippet(study: Study) -> str:
    table = study.table
    settings = {k: v for k, v in changed(study.settings).items() if k not in _DISPLAY_ONLY}
    arguments = "".join(f", {name}={value!r}" for name, value in settings.items())
    if table.counts.size > _MOST_INLINE_CELLS:
        imports = "import json\nfrom pathlib import Path\n\n"
        making = (
            '# Choose Export, "Study file", and save it here as study.json.\n'
            'table = Table(**json.loads(Path("study.json").read_bytes())["table"])'
        )
    else:
        imports = ""
        lines = "".join(f"        {_literal(line)},\n" for line in table.counts.tolist())
        making = (
            f"table = Table(\n    [\n{lines}    ],\n"
            f"    labels={[list(way) for way in table.labels]!r},\n"
            f"    variables={list(table.variables)!r},\n"
            + "    percentages=True,\n" * table.percentages
            + ")"
        )
    return (
        f"{imports}from ca_core import Table\nfrom ca_study import analyse\n\n{making}\n"
        f"results = analyse(table{arguments})\n\n"
        "print(results.summary)\n"
        "for name, frame in results.tables.items():\n"
        '    print(f"\\n{name}\\n{frame}")\n'
    )


def _literal(cells: Any) -> str:
    if isinstance(cells, list):
        return f"[{', '.join(map(_literal, cells))}]"
    return "None" if math.isnan(cells) else repr(cells).removesuffix(".0")
