"""Spells mentions out, under the names that the user gave or that were guessed."""

import re
from collections.abc import Callable, Mapping, Sequence

from ca_core.data.texts import WORD
from ca_core.types import Labels
from ca_io.notes import Piece
from ca_study.names.mentions import (
    DEFAULT_VARIABLES,
    MENTION,
    PAIR_LABEL,
    PAIR_NAME,
    mention_set,
    pair_label,
    parse_mention,
    point_key,
    point_keys,
)
from ca_study.names.sets import SITES, SPECIES
from ca_study.names.shortening import shorter_names, spells_question

_LABELS = ("label", "item", "answer", "drawn")
# In a list, a label needs quotes if it could be taken for several, or for a clause.
_NEEDS_QUOTES = re.compile(r"[,;:] | and | \S+ \S+ ")
# Headings that would tell the reader nothing in brackets after a label
_ADDS_NOTHING = re.compile(r"names?|labels?(?: \(.*\))?|attributes|options", re.IGNORECASE)
_YES_OR_NO = {"0": "no", "1": "yes"}


class Names:
    """Display names by variable and by point key. Whatever has none is shown as it was read.

    `guessed` has words for the sets of unnamed variables. They are for prose and legends, and
    never replace a variable in a table. `ends` has the names of the axes' ends, by map.
    `questions` are a survey's variables, which sentences and maps give shorter names. `made_up` has
    words for the variables that the reader had to name, and those do replace the name.
    """

    def __init__(
        self,
        chosen: Mapping[str, str],
        guessed: Mapping[str, str] | None = None,
        ends: Mapping[str, Mapping[str, str]] | None = None,
        questions: Labels = (),
        made_up: Mapping[str, str] | None = None,
    ) -> None:
        self._made_up = {x: word for x, word in (made_up or {}).items() if x not in chosen}
        self._questions = questions
        self._chosen = {**self._made_up, **chosen} if self._made_up else chosen
        self._shorter = shorter_names(tuple((x, self.of_variable(x)) for x in questions))
        self._guessed = guessed or {}
        self._ends = ends or {}
        self._yes_or_no: Labels = ()
        self._obvious: Labels = ()
        self.word_variable = WORD
        self._cut: Callable[[str], str] = str
        self._spelt: dict[str, Piece] = {}  # by mention

    @property
    def digest(self) -> str:
        """Equal only where the names are. It leaves out what has been worked out since."""
        return ascii([getattr(self, x) for x in _GIVEN])

    def _copy(self) -> "Names":
        names = object.__new__(Names)
        vars(names).update(vars(self), _spelt={})
        return names

    def with_ends(self, ends: Mapping[str, Mapping[str, str]]) -> "Names":
        names = self._copy()
        names._ends = ends
        return names

    def with_yes_or_no(self, variables: Labels) -> "Names":
        """The questions whose 0 and 1 mean no and yes. Tables keep the codes."""
        names = self._copy()
        names._yes_or_no = variables
        return names

    def with_obvious(self, variables: Labels, word_variable: str = WORD) -> "Names":
        """The variables that are not named in brackets after their labels."""
        names = self._copy()
        names._obvious, names.word_variable = variables, word_variable
        return names

    def with_sites_and_species(self, sites: str, species: str) -> "Names":
        """For two variables without names, unless their labels have suggested other words."""
        if self._guessed or not {sites, species} <= {*DEFAULT_VARIABLES}:
            return self
        names = self._copy()
        names._guessed = {sites: SITES, species: SPECIES}
        return names

    def cut_by(self, cut: Callable[[str], str]) -> "Names":
        """For sentences in which each label and variable is shortened by this function."""
        names = self._copy()
        names._cut = cut
        return names

    def is_unnamed(self, variable: str) -> bool:
        return variable in DEFAULT_VARIABLES and variable not in self._chosen

    def of_variable(self, variable: str) -> str:
        if variable in self._chosen:
            return self._chosen[variable]
        return PAIR_NAME.join(self._chosen.get(x, x) for x in variable.split(PAIR_NAME))

    def in_brief(self, variable: str) -> str:
        """Short enough to label a point."""
        brief = variable in self._questions and self._shorter.briefs.get(variable)
        return brief or self.of_kind(variable)

    def of_set(self, variable: str) -> str:
        if self.is_unnamed(variable):
            return f"the {self._guessed.get(variable, f'{variable}s')}"
        if variable in self._made_up:
            return f"the {self._made_up[variable]}"
        return self.of_variable(variable)

    def of_kind(self, variable: str) -> str:
        if self.is_unnamed(variable):
            return self._guessed.get(variable, variable)
        return self.of_variable(variable)

    def of_one(self, variable: str) -> str:
        kind = self.of_kind(variable)
        return kind.removesuffix("s") if self.is_unnamed(variable) and kind != SPECIES else kind

    def of_end(self, map_key: str, end: str) -> str:
        name = self._ends.get(map_key, {}).get(end.lower())
        return f"{end} ({name})" if name else end

    def of_context(self, variable: str, label: str) -> str:
        """What follows a label to say what it is of. A phrase needs that only as an answer."""
        name, kind = self.of_label(variable, label), self.in_brief(variable)
        is_phrase = name.count(" ") > 1 and variable not in self._questions
        is_said = len(kind) > 2 and re.search(rf"\b{re.escape(kind)}", name, re.IGNORECASE)
        if variable in (
            self.word_variable,
            *self._made_up,
            *self._obvious,
        ) or _ADDS_NOTHING.fullmatch(kind):
            return ""
        if is_phrase or is_said or self.is_unnamed(variable) or PAIR_NAME in variable:
            return ""
        return f" ({kind})"

    def of_label(self, variable: str, label: str) -> str:
        if (key := point_key(variable, label)) in self._chosen:
            return self._chosen[key]
        if PAIR_NAME not in variable:
            return label
        variables, labels = variable.split(PAIR_NAME), label.split(PAIR_LABEL)
        if len(variables) == len(labels) == 2:
            return pair_label(*map(self.of_label, variables, labels))
        return label

    def of_answer(self, variable: str, label: str) -> str:
        name = self.of_label(variable, label)
        return _YES_OR_NO.get(name, name) if variable in self._yes_or_no else name

    def of_labels(self, variable: str, labels: Labels) -> Labels:
        if variable in self._yes_or_no:
            return tuple(self.of_answer(variable, x) for x in labels)
        if not self._chosen:
            return labels
        if PAIR_NAME in variable:
            return tuple(self.of_label(variable, x) for x in labels)
        return tuple(map(self._chosen.get, point_keys(variable, labels), labels))

    def of_points(self, keys: Sequence[str], labels: Sequence[str]) -> Sequence[str]:
        """For labels of several variables, each given with its key."""
        if not self._chosen or not keys:
            return labels
        return [
            self.of_label(key.removesuffix(f": {label}"), label)
            if key in self._chosen or PAIR_NAME in key
            else label
            for key, label in zip(keys, labels, strict=True)
        ]

    def speaks_of_rows(self, text: str) -> bool:
        """Whether it would say "the rows" or "the columns", for want of a name."""
        vague = (x for x in DEFAULT_VARIABLES if self.is_unnamed(x) and x not in self._guessed)
        return any(mention_set(x) in text for x in vague)

    def with_questions_quoted(self, title: str) -> str:
        """A name that is a question cannot stand bare in the middle of a title."""

        def quoted(found: re.Match[str]) -> str:
            is_set = found[0].startswith("\x02set ")
            is_question = is_set and self._piece(found[0]).text.endswith(("?", "？"))
            return f"“{found[0]}”" if is_question else found[0]

        return MENTION.sub(quoted, title)

    def fill(self, text: str) -> str:
        """The text with its mentions spelt out."""
        if "\x02" not in text:
            return text
        parts = MENTION.split(text)
        parts[1::2] = [self._piece(x).text for x in parts[1::2]]
        return "".join(parts)

    def pieces(self, text: str) -> tuple[Piece, ...]:
        """Like `fill`, with the labels kept apart from the rest."""
        parts = MENTION.split(text)
        pieces, prose = [], parts[0]
        for k in range(1, len(parts), 2):
            if (piece := self._piece(parts[k])).is_label:
                pieces += [Piece(prose), piece]
                prose = parts[k + 1]
            else:
                prose += piece.text + parts[k + 1]
        return (*pieces, Piece(prose))

    def light_pieces(self, text: str) -> tuple[Piece, ...]:
        """Like `pieces`, with quotes only where a label could not be told from the prose."""
        pieces, open_quotes = [], 0
        for piece in self.pieces(text):
            if not piece.is_label:
                open_quotes += piece.text.count("“") - piece.text.count("”")
            elif piece.quoted:
                is_unclear = len(piece.text) < 3 or _NEEDS_QUOTES.search(piece.text)
                if open_quotes > 0 or not is_unclear:
                    piece = Piece(piece.text, True, False, piece.key)
            pieces.append(piece)
        return tuple(pieces)

    def _piece(self, mentioned: str) -> Piece:
        if known := self._spelt.get(mentioned):
            return known
        kind, parts = parse_mention(mentioned)
        name = self._spell(kind, *parts) if parts else mentioned
        if kind in _LABELS:
            quoted = kind == "label" or bool(_NEEDS_QUOTES.search(name))
            piece = Piece(name, True, quoted, point_key(*parts) if len(parts) == 2 else "")
        else:
            piece = Piece(name)
        self._spelt[mentioned] = piece
        return piece

    def _spell(self, kind: str, variable: str, label: str | None = None) -> str:
        if label is None:
            spellings = {"set": self.of_set, "kind": self.of_kind, "one": self.of_one}
            spell = spellings.get(kind, self.of_variable)
            is_question = variable in self._questions
            return self._cut(self._shorter.items[variable] if is_question else spell(variable))
        if kind in ("end", "context"):
            return (self.of_end if kind == "end" else self.of_context)(variable, label)
        if kind == "drawn":
            answer, question = self.of_answer(variable, label), self.in_brief(variable)
            parts = (answer,) if spells_question(answer, question) else (question, answer)
            return ": ".join(map(self._cut, parts))
        return self._cut((self.of_answer if kind == "answer" else self.of_label)(variable, label))


_GIVEN = [name for name in vars(Names({})) if name != "_spelt"]
