"""Python code that reproduces a study's numbers."""

import math
from typing import Any

from ca_core import Table
from ca_core.data.dataset import apparent_cells
from ca_core.data.sparse import SparseTable
from ca_study.prepare.crossing import prepared_dataset
from ca_study.prepare.design import design_in_use
from ca_study.prepare.tastings import ideal_products
from ca_study.settings import changed
from ca_study.settings.steps import Step
from ca_study.sharing.texts import shows_words, without_texts
from ca_study.study import Study

# Beyond this, the table is too long to paste, and the code opens the study file instead.
_MOST_INLINE_CELLS = 20_000

_WITH_CASES, _WITH_TEXTS = "Study file with every case", "Study file: include the texts"
_FROM_STUDY_FILE = """from ca_study import analyse, read_dataset

# Choose Export, "{entry}", and save it here as study.json.
table = read_dataset("study.json")"""


def snippet(study: Study) -> str:
    if shows_words(study):
        # The words can also be those of a closed question's answers.
        entry = _WITH_TEXTS if study.dataset.has_texts else _WITH_CASES
        return _program(_FROM_STUDY_FILE.format(entry=entry), _settings(study))
    study = without_texts(study)
    # The table alone gives the same numbers, unless tests must resample the cases.
    method, crossed = study.method, prepared_dataset(study.dataset, study.settings)
    resamples = crossed.cells == "weighted" or crossed.crosses_ticks or design_in_use(crossed)
    if not (resamples or method.places_cases):
        study = study.without_cases()
    settings = _settings(study)
    needs_more = method.places_cases or method.needs_annotations or study.settings.arrows
    is_plain = not (crossed.pooling or crossed.of_words or study.dataset.pooled_by)
    is_sampled = study.has_cases or study.dataset.clustered or study.dataset.bases
    is_plain = is_plain and not (is_sampled or needs_more or study.dataset.wave_cells)
    if not (is_plain and (table := _short_table(study))):
        entry = _WITH_CASES if study.has_cases else "Study file"
        making = _FROM_STUDY_FILE.format(entry=entry)
    else:
        making = _inline(table)
        if study.dataset.cells != apparent_cells(table):
            settings = {"cells": study.dataset.cells} | settings
    return _program(making, settings)


def _settings(study: Study) -> dict[str, Any]:
    # Unless told otherwise, `analyse` makes an ideal product supplementary.
    active: dict[str, Any] = {"supplementary": {}} if ideal_products(study.dataset) else {}
    return active | changed(study.settings, lambda use: use.step <= Step.MAPS)


def _program(making: str, settings: dict[str, Any]) -> str:
    arguments = "".join(f", {name}={value!r}" for name, value in settings.items())
    return (
        f"{making}\n"
        f"results = analyse(table{arguments})\n\n"
        "print(results.summary)\n"
        "for name, frame in results.tables.items():\n"
        '    print(f"\\n{name}\\n{frame}")\n'
    )


def _short_table(study: Study) -> Table | None:
    table = study.dataset.table  # as it is before the settings merge any categories
    return None if isinstance(table, SparseTable) or table.size > _MOST_INLINE_CELLS else table


def _inline(table: Table) -> str:
    lines = "".join(f"        {_literal(line)},\n" for line in table.counts.tolist())
    percentages = "    percentages=True,\n" if table.percentages else ""
    return (
        "from ca_core import Table\nfrom ca_study import analyse\n\n"
        f"table = Table(\n    [\n{lines}    ],\n"
        f"    labels={[list(way) for way in table.labels]!r},\n"
        f"    variables={list(table.variables)!r},\n{percentages})"
    )


def _literal(cells: Any) -> str:
    if isinstance(cells, list):
        return f"[{', '.join(map(_literal, cells))}]"
    return "None" if math.isnan(cells) else repr(cells).removesuffix(".0")
