"""What a text and its group, named on the command line or in Python, ask of a dataset."""

from collections.abc import Mapping, Sequence
from typing import Any

from ca_core import InputError
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.errors import name_some
from ca_io.texts.groups import pooled_by
from ca_study.methods import method_named
from ca_study.settings.preparing import PREPARING

_FOR_DOCUMENTS_TOO = ("bands", "merged", "category_order")


def needs_cases(settings: Mapping[str, Any]) -> bool:
    """Whether texts must be read as cases, as documents cannot be filtered or weighted."""
    return any(settings.get(name) for name in PREPARING if name not in _FOR_DOCUMENTS_TOO)


def require_method_for_words(settings: Mapping[str, Any]) -> None:
    if not (method := method_named(settings)).ways:
        raise InputError(
            f"The method {method.key} maps closed questions, and cannot count the words of a "
            "text. Leave out the method to map the words, or the text to map the questions."
        )


def text_settings(
    dataset: Dataset, text: str | None, groups: Sequence[str]
) -> tuple[Dataset, dict[str, Any]]:
    """A text without a group is one line a document. Two groups become one more question."""
    if dataset.corpus:
        if text and text != dataset.corpus.texts.name:
            raise InputError(f"These are documents, which have no other text {text} to count.")
        dataset = pooled_by(dataset, groups) if groups else dataset
        return dataset, {"pooled_by": dataset.pooled_by if groups else ""}
    cases = dataset.data
    if not isinstance(cases, Cases) or not (text := text or dataset.text):
        raise InputError(
            "These data hold no texts whose words could be counted. A study file has them only "
            "if it was saved with them."
        )
    text = _name(dataset, text, (*cases.text_names, *cases.variables), cases.text_names, "text")
    questions = (*cases.on_offer, *cases.number_names)
    groups = [_name(dataset, x, (*questions, *cases.ways), questions, "question") for x in groups]
    if text in groups:
        raise InputError(f"{text} holds the texts, so it cannot also be their group.")
    dataset = pooled_by(dataset, groups) if groups[1:] else dataset
    return dataset, {
        "text": text,
        "pooled_by": dataset.pooled_by if groups[1:] else "".join(groups),
    }


def names_groups(dataset: Dataset, variables: Sequence[str]) -> bool:
    """Whether these variables pool texts, where they would otherwise order or cross a table."""
    if dataset.corpus:
        return bool(variables) and not {*variables} <= {*dataset.data.variables}
    return bool(variables and dataset.text)


def _name(
    dataset: Dataset, wanted: str, known: Sequence[str], listed: Sequence[str], kind: str
) -> str:
    """As the reader finds a column: whatever the case, or by its question's text."""
    alike = [
        name
        for name in known
        if wanted.casefold() in (name.casefold(), dataset.names.get(name, "").casefold())
    ]
    if wanted in known or alike:
        return wanted if wanted in known else alike[0]
    others = f"They have {name_some(listed, 12)}." if listed else "They have none."
    raise InputError(f"The data have no {kind} {wanted}. {others}")
