"""The words of a workbook's first sheet, for a reader who has not seen the page."""

from collections.abc import Sequence
from typing import Any

from ca_io.notes import Rank
from ca_io.writer.files import Cover
from ca_study.analysis import AnyAnalysis
from ca_study.settings import changed
from ca_study.settings.steps import Step
from ca_study.study import Study
from layouts.exports.deck.contents import findings_of
from layouts.exports.footnote import credit, footnote


def cover(study: Study, analysis: AnyAnalysis, notes: Sequence[str]) -> Cover:
    findings = findings_of(analysis)
    source = " ".join([*credit(study), study.settings.footnote]).strip()
    method = [("Method", footnote(analysis, ())), ("Data", source)]
    method += [("Reference", analysis.method.reference)]
    # Those of later steps change no number.
    settings = changed(analysis.settings, lambda use: use.step <= Step.MAPS)
    settings.pop("method", None)
    said = {x.text for x in analysis.notes if x.rank is Rank.MISLEADING}  # under Take care
    return Cover(
        study.title,
        analysis.presentation.title,
        before={
            "In short": [(x.heading, x.text) for x in findings],
            "Method and base": [line for line in method if line[1]],
            "Notes": [("", text) for text in notes if text not in said],
        },
        after={
            "Statistics and more": [(x.heading, x.text) for x in analysis.reading],
            "Settings that were changed": [
                (name.replace("_", " ").capitalize(), _in_words(x)) for name, x in settings.items()
            ],
        },
    )


def _in_words(value: Any, depth: int = 0) -> str:
    """A setting's value, without the signs of a programming language.

    Examples
    --------
    >>> _in_words({"eye": {"light": ["blue", "green"]}, "hair": ["red"]})
    'eye: (light: blue, green); hair: red'
    """
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None or value in ("", [], {}):
        return "none"
    if isinstance(value, dict):
        text = "; ".join(f"{key}: {_in_words(x, depth + 1)}" for key, x in value.items())
        return f"({text})" if depth else text
    if isinstance(value, list):
        parts = ((_in_words(x, depth + 1), isinstance(x, list)) for x in value)
        return ", ".join(f"({text})" if is_list else text for text, is_list in parts)
    return f"{value:.12g}" if isinstance(value, float) else str(value)
