"""Notes on the settings that a caller gave, and that had no effect."""

from collections.abc import Mapping
from typing import Any

from ca_core.data.dataset import Dataset
from ca_io.notes import Note, Rank
from ca_io.texts.vocabulary import WordChoices
from ca_study.analysis import AnyAnalysis
from ca_study.frozen import replace
from ca_study.maps.annotated import NAMING_SETTINGS, unused_annotations


def with_unused_noted(analysis: AnyAnalysis, given: Mapping[str, Any]) -> AnyAnalysis:
    """For callers who spell out their settings: say which had no effect.

    The page does not call this, as it keeps each method's settings for the way back.
    """
    settings, texts = analysis.settings, []
    for name, value in given.items():
        if value is None:
            continue
        if not analysis.method.uses(name, settings):
            texts.append(f"{name} does not apply to the method {settings.method}, and was ignored.")
        elif name == "view" and settings.view != analysis.view_key and analysis.views:
            texts.append(
                f"There is no view {settings.view}; choose from {', '.join(analysis.views)}."
            )
        elif name in ("on_right", "focus") and (key := getattr(settings, name)):
            if not any(next(chart.find([key]), None) for chart in analysis.maps):
                texts.append(f"The map has no point {key}, so {name} was ignored.")
        elif name in NAMING_SETTINGS:
            texts += unused_annotations(name, settings, analysis.maps)
        elif name == "case_id" and value and not getattr(analysis.dataset.data, "ids", 0):
            texts.append("These data hold no ids, as no study file does, so case_id was ignored.")
        elif name in WordChoices._fields and not _applies_to_words(name, analysis.dataset):
            texts.append(f"{name} applies only where texts are counted, and was ignored.")
        elif name == "effective_n" and analysis.dataset.cells != "weighted":
            texts.append("effective_n applies only to weighted cells, and was ignored.")
        elif name == "scaling" and settings.scaling not in (None, *analysis.method.scalings):
            texts.append(f"The method {settings.method} has no scaling {settings.scaling}.")
    notes = (*analysis.notes, *(Note(text, rank=Rank.DETAIL) for text in texts))
    return replace(analysis, presentation=replace(analysis.presentation, notes=notes))


def _applies_to_words(setting: str, dataset: Dataset) -> bool:
    return bool(dataset.corpus) if setting in ("lemmas", "phrases") else dataset.has_all_words
