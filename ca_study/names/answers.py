"""How a survey's answers are named beside their questions."""

import re
from collections.abc import Sequence

from ca_core.errors import name_some
from ca_study.names import mention, mention_answer, mention_some

_SAYS_LITTLE = re.compile(r"[\W\d].*|.|yes|no|true|false", re.IGNORECASE)
_MOST_QUESTIONS = 4


def says_little(label: str) -> bool:
    """Whether it means nothing until its question is named."""
    return bool(_SAYS_LITTLE.fullmatch(label))


def some_questions(variables: Sequence[str]) -> str:
    return name_some([mention(name) for name in variables], _MOST_QUESTIONS)


def answers_to(questions: Sequence[str], labels: Sequence[str], most: int = 6) -> str:
    """As "often (gym and pool)", or "“Healthy: no”"."""
    if any(map(says_little, labels)):
        return "; ".join(
            f"“{mention(name)}: {name_some([mention_answer(name, x) for x in labels], most)}”"
            for name in questions
        )
    return f"{mention_some(questions[0], labels, most)} ({some_questions(questions)})"


def answer_to(question: str, label: str) -> str:
    """One answer, quoted for the middle of a sentence."""
    if says_little(label):
        return answers_to([question], [label])
    return f"{mention(question, label)} ({mention(question)})"
