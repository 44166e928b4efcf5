"""Users' texts, and the words that they were split into."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from ca_core.errors import InputError
from ca_core.types import Array, Frozen, Labels

WORD, DOCUMENT, ANSWER = "word", "document", "answer"
# Among the tokens: punctuation, which no phrase spans.
BREAK = -1


@dataclass(frozen=True, eq=False)
class Texts(Frozen):
    """Many texts in one array, which takes a fraction of the memory of as many strings.

    Attributes
    ----------
    name : str
        The column that they came from. Empty for files.
    content : int8 array
        All of them in UTF-8. Text k is `content[starts[k]:starts[k + 1]]`, and may be empty.
    starts : integer array
    """

    name: str
    content: Array
    starts: Array

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.content.dtype != np.int8 or not _divide(self.starts, self.content):
            raise InputError("The texts and their starts do not match.")

    @classmethod
    def of(cls, texts: Iterable[str], name: str = "") -> "Texts":
        content, starts = bytearray(), [0]
        for text in texts:
            content += text.encode(errors="replace")
            starts.append(len(content))
        return cls(name, np.frombuffer(content, np.int8), np.array(starts, np.int64))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, position: int) -> str:
        own = self.content[self.starts[position] : self.starts[position + 1]]
        return own.tobytes().decode(errors="replace")

    def __iter__(self) -> Iterator[str]:
        return map(self.__getitem__, range(len(self)))

    def select(self, kept: Array) -> "Texts":
        """A copy of only the marked texts."""
        lengths = np.diff(self.starts)
        starts = np.concatenate([[0], np.cumsum(lengths[kept])])
        return Texts(self.name, self.content[kept.repeat(lengths)], starts)

    @cached_property
    def digest(self) -> str:
        whole = hashlib.sha256(ascii(self.name).encode())
        whole.update(self.starts.astype(np.int64).data)
        whole.update(np.ascontiguousarray(self.content).data)
        return whole.hexdigest()


@dataclass(frozen=True, eq=False)
class Corpus(Frozen):
    """Texts with their words in order. It is stored as it is, so a study never splits them anew.

    Attributes
    ----------
    texts : Texts
    labels : tuple of str
        Each text's row in the table of words.
    forms : tuple of str
        The different words as they are written, in lower case.
    tokens : int32 array
        Positions in `forms`, or `BREAK`. Text k has `tokens[starts[k]:starts[k + 1]]`.
    starts : integer array
    language : str
        The ISO 639-1 code of the one that was detected, or empty.
    lemmas : tuple of str
        The dictionary form of each of `forms`, in that language and in lower case.
    spellings : tuple of str
        Each form without an elided word or a possessive, and with capitals if it mostly has them.
    stops : int8 array
        For each form, `STOP_FORM` if it is a stop word, `STOP_LEMMA` if only its lemma is, or 0.
    split_as : str
        The language whose segmenter split the texts, if they needed one.
    foreign_share : float
        The share of a sample of the texts that are plainly in another language.
    foreign_language : str
        The commonest of those.
    """

    STOP_FORM: ClassVar = 1
    STOP_LEMMA: ClassVar = 2

    texts: Texts
    labels: Labels
    forms: Labels
    tokens: Array
    starts: Array
    language: str
    lemmas: Labels
    spellings: Labels
    stops: Array
    split_as: str = ""
    foreign_share: float = 0.0
    foreign_language: str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        tokens = self.tokens
        fits = tokens.dtype.kind == "i" and _divide(self.starts, tokens)
        if not (fits and len(self.texts) == len(self.labels) == len(self.starts) - 1):
            raise InputError("Each text needs one label and one run of words.")
        are_known = tokens.min(initial=0) >= BREAK and tokens.max(initial=BREAK) < len(self.forms)
        sizes = {(len(x),) for x in (self.forms, self.lemmas, self.spellings)}
        if not are_known or sizes != {self.stops.shape}:
            raise InputError("Some words of the texts are not among their forms.")

    @cached_property
    def digest(self) -> str:
        about = (self.texts.digest, self.labels, self.forms, self.lemmas, self.spellings)
        languages = (self.language, self.split_as, self.foreign_share, self.foreign_language)
        whole = hashlib.sha256(repr((about, languages)).encode(errors="backslashreplace"))
        for array in (self.tokens, self.starts, self.stops):
            whole.update(np.ascontiguousarray(array).data)
        return whole.hexdigest()


def _divide(starts: Array, whole: Array) -> bool:
    if starts.ndim != 1 or whole.ndim != 1 or starts.dtype.kind != "i" or not len(starts):
        return False
    return bool(starts[0] == 0 and starts[-1] == len(whole) and (np.diff(starts) >= 0).all())
