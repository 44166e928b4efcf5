"""The respondents as a CSV file, with their scores and segments."""

import io
import re

import numpy as np

from ca_core import InputError
from ca_core.data.cases import Cases
from ca_core.errors import name_some
from ca_io.writer.files import as_csv_cell
from ca_study.methods.multiple.fitted import SurveyAnalysis, scores
from ca_study.methods.multiple.segments import Segmented
from ca_study.prepare.case_id import id_column
from ca_study.settings import Settings

_AXES = 5
_LINES_AT_ONCE = 50_000
# A spreadsheet can run nothing that is made of these alone, though it starts like a formula.
_HARMLESS = re.compile(r"[-+][\w-]+")


def _require_id(cases: Cases, settings: Settings) -> None:
    if cases.ids and settings.case_id and settings.case_id not in cases.ids:
        on_offer = name_some([*cases.ids], len(cases.ids))
        raise InputError(f"{settings.case_id} cannot be the cases' id. The choices are {on_offer}.")


def _id_cell(text: str) -> str:
    return text if _HARMLESS.fullmatch(text) else as_csv_cell(text)


def case_file(analysis: SurveyAnalysis, cases: Cases) -> bytes:
    """The cases that were analysed, with their answers as they were prepared."""
    import pandas as pd  # slow to import, and most callers never need it

    names = analysis.names
    _require_id(cases, analysis.settings)

    def answers(variable: str, labels: tuple[str, ...], codes: np.ndarray) -> object:
        texts = [as_csv_cell(x) for x in names.of_labels(variable, labels)]
        # Two answers can have been given one name.
        distinct, places = np.unique(texts, return_inverse=True)
        chosen = np.append(places, -1).astype(codes.dtype)[codes]
        return pd.Categorical.from_codes(chosen, pd.Index(distinct.tolist()))

    columns: list[tuple[str, object]] = []
    if id_name := id_column(cases, analysis.settings):
        texts = np.ascontiguousarray(cases.ids[id_name])
        ids = texts.view(f"S{texts.shape[1]}").ravel().tolist()
        columns.append((id_name, [_id_cell(x.decode(errors="replace")) for x in ids]))
    if cases.lines is not None:
        columns.append(("line", cases.lines))
    for variable, labels, codes in zip(cases.variables, cases.labels, cases.codes, strict=True):
        columns.append((variable, answers(variable, labels, codes)))
    columns += [(name, cases.number(name)) for name in cases.number_names if name != id_name]
    if cases.weights is not None and cases.weight_name not in cases.number_names:
        columns.append((cases.weight_name or "weight", cases.weights))
    found, count = analysis.findings.fact(Segmented), max(_AXES, *analysis.settings.plane)
    count = min(max(count, int(found.profiles.axes) if found else 0), analysis.fit.axes)
    placed = scores(analysis.fit, axes=tuple(range(count)))
    columns += [(f"axis {k + 1}", values) for k, values in enumerate(placed.T)]
    if found and found.members is not None:
        columns.append((found.variable, answers(found.variable, found.labels, found.members)))

    frame = pd.DataFrame(dict(enumerate(values for _, values in columns)), copy=False)
    buffer = io.BytesIO()
    frame.to_csv(
        buffer,
        header=[as_csv_cell(name) for name, _ in columns],
        index=False,
        encoding="utf-8-sig",
        float_format="%.12g",
        chunksize=_LINES_AT_ONCE,
    )
    return buffer.getvalue()
