"""Recognises the usual wordings of "don't know" and "refused"."""

import re
from functools import lru_cache

_WORDINGS = (
    r"(?:i )?(?:dont|do not) (?:know|remember|recall)|dk|dk ?na|dk ?ref|not sure|unsure|no opinion|"
    r"(?:cant|cannot|can not) (?:say|choose|remember)|hard to say|"
    r"ref|refus(?:ed|al)(?: to (?:answer|say))?|declined?(?: to (?:answer|say|state))|declined|"
    r"(?:i )?(?:id |would )?(?:prefer|rather) not(?: to)? (?:say|answer|disclose)|"
    r"no (?:answer|response|reply)|not (?:answered|stated|applicable|asked|ascertained)|"
    r"missing|skipped|n ?a|inap|"
    r"(?:je )?ne sai[st] pas|nsp|sans (?:opinion|réponse)|non réponse|refus(?: de répondre)?|"
    r"ne se prononce pas|weiss nicht|keine (?:angabe|antwort)|verweigert|"
    r"no sabe|no sé|no contesta|no responde|ns ?nc|non s[oa]|non risponde|"
    r"não sabe|não sei|não responde[u]?|weet (?:het )?niet|geen (?:antwoord|mening)|"
    r"nie wiem|trudno powiedzieć|vet (?:ej|inte|ikke)|ved ikke|затрудняюсь ответить|не знаю"
)
_NON_ANSWER = re.compile(rf"(?:{_WORDINGS})(?: (?:or |and )?(?:{_WORDINGS}))*")
# A code in front, as in "98. Don't know", and an interviewer's instruction in brackets.
_CLUTTER = re.compile(r"^\W*\d+\b|['’`´]|[(\[](?:vol\.?|volunteered|spontaneous|do not read)[)\]]")
_LONGEST = 80
_NUMERIC_CODE = re.compile(r"[-−](?:9+[78]?|77|88)|<NA>|NaN|[.?]")


@lru_cache(maxsize=20_000)
def is_non_answer(label: str) -> bool:
    """The whole label must say so: "Don't know anyone there" is an answer."""
    if len(label) > _LONGEST:
        return False
    words = re.findall(r"\w+", _CLUTTER.sub("", label.casefold()))
    return bool(_NON_ANSWER.fullmatch(" ".join(words)))


def is_missing_code(label: str) -> bool:
    """Whether a label only marks that there is no answer, and so must not be a headline."""
    return is_non_answer(label) or bool(_NUMERIC_CODE.fullmatch(label.strip()))
