"""How answers are named beside their questions."""

import re
from collections.abc import Sequence

from ca_core.errors import name_some
from ca_core.types import Labels
from ca_study.names import mention, mention_answer, mention_some

_SAYS_LITTLE = re.compile(r"[\W\d].*|.|yes|no|true|false|(?:not )?ticked", re.IGNORECASE)
# As "1829 Jackson" and "1920s", which say what they are.
_DATED = re.compile(r"(?:1[5-9]|20)\d\d(?:s| or later|[-_ ][^\W\d_]{3}(?<! and).*|[-_][A-Z]{2})")
# Things that are known by a number, as in "product 592".
_NUMBERED = re.compile(r"product|sample|brand", re.IGNORECASE)
_MOST_QUESTIONS = 4
# The 0 and 1 of these are two groups, and neither of them is "no".
_GROUPS = re.compile(
    r"(?<![a-z])(?:sexe?|sexo|gender|geschlecht|group|class|type|code|condition|arm|wave)(?![a-z])",
    re.IGNORECASE,
)


def says_little(label: str) -> bool:
    """Whether it means nothing until its question is named."""
    return bool(_SAYS_LITTLE.fullmatch(label))


def is_code(label: str) -> bool:
    """Like `says_little`, for a table, in which a lone letter may well be a name."""
    is_letter = len(label) == 1 and label.isalpha()
    return says_little(label) and not (is_letter or _DATED.fullmatch(label))


def yes_or_no(variables: Labels, labels: Sequence[Labels]) -> Labels:
    """The questions whose 0 and 1 are worded as no and yes."""
    return tuple(
        name
        for name, own in zip(variables, labels, strict=True)
        if len(own) == 2 and {*own} == {"0", "1"} and not _GROUPS.search(name)
    )


def with_variable(variable: str, labels: Sequence[str], most: int = 6) -> str:
    """As "“Healthy: no”". Each has its own quotes, or several would read as one label."""
    answers = [
        f"{mention(variable)} {mention_answer(variable, x)}"
        if x.isdecimal() and _NUMBERED.fullmatch(variable)
        else f"“{mention(variable)}: {mention_answer(variable, x)}”"
        for x in labels[:most]
    ]
    return name_some([*answers, *labels[most:]], most)


def some_questions(variables: Sequence[str]) -> str:
    return name_some([mention(name) for name in variables], _MOST_QUESTIONS)


def answers_to(questions: Sequence[str], labels: Sequence[str], most: int = 6) -> str:
    """As "often (gym and pool)", or "“Healthy: no”"."""
    if any(map(says_little, labels)):
        return "; ".join(with_variable(name, labels, most) for name in questions)
    return f"{mention_some(questions[0], labels, most)} ({some_questions(questions)})"


def answers_in_prose(groups: Sequence[tuple[Sequence[str], Sequence[str]]]) -> str:
    """One list, in full, of groups that each pair some questions with the answers to them."""
    items = []
    for questions, labels in groups:
        if any(map(says_little, labels)):
            items += [with_variable(name, [x]) for name in questions for x in labels]
        else:
            asked = name_some([*map(mention, questions)], len(questions))
            items.append(f"{mention_some(questions[0], labels, len(labels))} ({asked})")
    return list_of_lists(items)


def list_of_lists(items: Sequence[str]) -> str:
    """In full. A comma keeps its own "and" apart from one within an item."""
    if len(items) > 1 and any("\x03 and \x02" in x for x in items):
        return f"{', '.join(items[:-1])}, and {items[-1]}"
    return name_some(items, len(items))


def answer_to(question: str, label: str) -> str:
    """One answer, quoted for the middle of a sentence."""
    if says_little(label):
        return answers_to([question], [label])
    return f"{mention(question, label)} ({mention(question)})"
