"""The order of a question's answers, where their wording gives one."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from ca_io.cells.numbers import means_no_answer

# A rank is compared with those of the same wording only.
_Rank = tuple[float, ...]

FEWEST_STEPS = 3
_MOST_STEPS = 200
_OFF_SCALE = re.compile(
    r"(?:i )?(?:do ?n[o']?t|can ?n?[o']?t|would rather not|rather not|prefer not to) "
    r"(?:know|say|answer|choose|remember|recall)\b.*|dk\b.*|refus\w+|not? (?:answer|opinion|"
    r"response|sure|applicable|stated|asked|answered)|unsure|unknown|missing|other|"
    r"does ?n[o']?t apply|weiß nicht|keine angabe|ne sait pas|nsp|no sabe.*|ns/nc"
)
# What codebooks put after a scale for no answer.
_OFF_SCALE_CODE = re.compile(r"-\d+|9*[6-9]|77+|88+")
# Those that lie far from any scale, and so are known without its steps.
FAR_CODES = tuple(
    sign * code
    for code in (77, 88, 96, 97, 98, 99, 777, 888, 997, 998, 999, 9999)
    for sign in (1, -1)
)
_MIDDLE = re.compile(
    r"neither\b.*|neutral|undecided|moderate|middle of the road|(?:about )?the same|no change|"
    r"independent|indifferent|mixed|average|ok(?:ay)?|so so|teils.teils|weder noch|ni .* ni .*"
)
_STRENGTHS = {
    "lean|leans|leaning": 0.5,
    "a little|a bit|slightly|little|weakly|weak|mildly": 1,
    "somewhat|tend to|partly|partially|probably": 2,
    "moderately|fairly|rather|pretty|mostly": 3,
    "quite": 4,
    "very much|very|strongly|strong|much|a lot|highly|definitely": 6,
    "extremely|completely|totally|entirely|absolutely|fully": 7,
    "not at all": -7,
    "not very|not too|not so|not really|not that": -2,
    "not": -5,
}
_UNQUALIFIED = 5
_STRENGTH = {word: x for words, x in _STRENGTHS.items() for word in words.split("|")}
_QUALIFIER = "|".join(sorted(_STRENGTH, key=len, reverse=True))
_QUALIFIED = re.compile(rf"(?:({_QUALIFIER})\b ?)?(.*?)(?: ({_QUALIFIER}|at all))?")
_LOW_POLES = {
    **{"bad": "good", "poor": "good", "worse": "better", "negative": "positive", "false": "true"},
    **{"oppose": "support", "opposed": "support", "against": "support", "difficult": "easy"},
    **{"hard": "easy", "less": "more", "low": "high", "lower": "higher", "no": "yes"},
    **{"liberal": "conservative", "left": "right", "democrat": "republican", "sad": "happy"},
}
_SAME_POLE = {"favor": "support", "favour": "support", "in favour": "support"}
# From the least to the most. Words joined by | share a step.
_LADDERS = (
    "never, almost never|hardly ever|very rarely, rarely|seldom, occasionally, "
    "sometimes|some of the time, about half the time, regularly, often|frequently, very often, "
    "usually|most of the time, almost always|nearly always, always|all the time|all of the time",
    "terrible|awful, very poor|very bad, poor|bad, below average, fair, average|ok|neutral, "
    "above average, good, very good, excellent, outstanding",
    "none|not at all|nothing, very little|hardly any, not much|not very much, "
    "a little|little|a few|slightly, some|somewhat|only some, moderately|a moderate amount, "
    "a fair amount|quite a bit|quite a lot, a lot|much|many, very much|a great deal, all|extremely",
    "none, very low|very small, low|small|short|mild|young, medium|middle|moderate|mid|average, "
    "high|large|long|severe|old, very high|very large",
    "lower class, working class, lower middle class, middle class, upper middle class, upper class",
    "none|no formal education, primary|primary school|up to 8th grade, "
    "less than high school, some high school, "
    "secondary|secondary school|high school|high school graduate, some college, "
    "college|tertiary|university|degree|bachelor|bachelor's|bachelor's degree|college degree, "
    "master|master's|master's degree|postgraduate|graduate degree, phd|doctorate",
    "first-year|first year|freshman, second-year|second year|sophomore, "
    "third-year|third year|junior, fourth-year|fourth year|senior, fifth-year|fifth year, "
    "graduate|postgraduate",
    "nie, selten, manchmal|gelegentlich, oft|häufig, sehr oft, immer",
    "jamais, rarement, parfois, souvent, très souvent, toujours",
    "nunca, casi nunca|rara vez, a veces, a menudo, casi siempre, siempre",
    "stimme überhaupt nicht zu|stimme gar nicht zu, stimme nicht zu, stimme eher nicht zu, "
    "teils/teils|weder noch|neutral, stimme eher zu, stimme zu, "
    "stimme voll zu|stimme voll und ganz zu",
    "pas du tout d'accord, pas d'accord, plutôt pas d'accord, ni d'accord ni pas d'accord|neutre, "
    "plutôt d'accord, d'accord, tout à fait d'accord",
    "totalmente en desacuerdo|muy en desacuerdo, en desacuerdo, "
    "ni de acuerdo ni en desacuerdo|neutral, de acuerdo, totalmente de acuerdo|muy de acuerdo",
)
_STEPS = [
    {word: k for k, step in enumerate(ladder.split(", ")) for word in step.split("|")}
    for ladder in _LADDERS
]
_DAYS = {"minute": 1 / 1440, "hour": 1 / 24, "day": 1, "week": 7, "month": 30, "year": 365}
_PERIODS = {
    **{"daily": 1, "weekly": 7, "fortnightly": 14, "monthly": 30, "quarterly": 91},
    **{"yearly": 365, "annually": 365, "most days": 1.5, "less often": 9_000, "never": 99_000},
}
_TIMES = {"once or twice": 1.5, "once": 1, "twice": 2, "a few times": 2.5, "several times": 3}
_BELOW = r"under|below|less than|fewer than|younger than|up to|<=?|≤|unter|bis|moins de|menos de"
_ABOVE = r"over|above|more than|older than|>=?|≥|über|plus de|más de"
_RATE = re.compile(
    rf"(?:({_BELOW})|({_ABOVE})|about|at least)? ?({'|'.join(_TIMES)}|\d{{1,3}}|(?=every))"
    rf"(?:(?: ?- ?| to | or )\d+)?(?: times| days)? ?(?:a|an|per|every) ({'|'.join(_DAYS)})"
    r"(?: or (?:more|less)(?: often)?)?"
)
_AMOUNT = r"[$€£¥]? ?(\d{1,3}(?:[,. ]\d{3})+|\d{1,12}(?:[.,]\d{1,2})?) ?(k\b)?"
_BAND = re.compile(
    rf"(?:aged? |from |between )?(?:({_BELOW})|({_ABOVE}))? ?[(\[]?{_AMOUNT}([^\d]*(?:\d.*)?)"
)
_INTERVAL = re.compile(r"^[(\[](\d+(?:\.\d{1,2})?),(\d+(?:\.\d+)?|inf)[)\]]$")  # as R's cut writes
_RANGE = re.compile(r"\+|\d.{0,9}?(?:-|\bto\b|\band\b|\bor\b|\bbis\b|, )")
_NUMBERED = re.compile(r"\(?(-?\d{1,12}(?:[.,]\d{1,6})?)(?:$|\)? ?[-.:=)]? \(?[^\W\d].*)")


class AnswerScale(NamedTuple):
    """Positions among the answers: the scale's steps from the lowest, and those outside it."""

    steps: list[int]
    others: list[int]
    is_worded: bool  # and not only numbered, as the codes of a nominal question are too


def is_off_scale(label: str) -> bool:
    """Whether an answer is "Don't know" or the like, which has no place on a scale."""
    return means_no_answer(label) or bool(_OFF_SCALE.fullmatch(_plain(label)))


def find_scale(labels: Sequence[str]) -> AnswerScale | None:
    others = [k for k, label in enumerate(labels) if is_off_scale(label)]
    texts = {k: _plain(label) for k, label in enumerate(labels) if k not in others}
    if not 2 <= len(texts) <= _MOST_STEPS:
        return None
    wordings: tuple[Callable[[list[str]], list[_Rank] | None], ...]
    wordings = (_on_a_ladder, _between_poles, _rates, _bands, _numbered)
    for wording in wordings:
        ranks = wording(list(texts.values()))
        if ranks and len(set(ranks)) == len(ranks):
            steps = [k for _, k in sorted(zip(ranks, texts, strict=True))]
            if wording is not _numbered:
                return AnswerScale(steps, others, is_worded=True)
            on_scale = _without_codes_for_no_answer(steps, texts)
            return AnswerScale(on_scale, [k for k in steps if k not in on_scale] + others, False)
    return None


def _plain(label: str) -> str:
    return re.sub("[–—−]", "-", label.casefold()).replace("’", "'").replace("_", " ").rstrip(".")


def _on_a_ladder(texts: list[str]) -> list[_Rank] | None:
    texts = [text.removesuffix(" student") for text in texts]
    ladder = next((steps for steps in _STEPS if all(text in steps for text in texts)), None)
    return None if ladder is None else [(ladder[text],) for text in texts]


def _between_poles(texts: list[str]) -> list[_Rank] | None:
    """One quality in several strengths, with or without its opposite."""
    parts = {x: _QUALIFIED.fullmatch(x) for x in texts if not _MIDDLE.fullmatch(x)}
    words = {found[2] for found in parts.values() if found}
    qualities, ranks = set(), dict.fromkeys(texts, 0.0)
    for text, found in parts.items():
        if not found:
            return None
        before, word, after = found.groups()
        qualifier = "not at all" if after == "at all" else before or after
        positive = _LOW_POLES.get(word) or re.sub(r"^(?:dis|un|in|im|ir)", "", word)
        is_opposite = positive != word and (word in _LOW_POLES or positive in words)
        qualities.add(positive if is_opposite else _SAME_POLE.get(word, word))
        ranks[text] = _STRENGTH.get(qualifier, _UNQUALIFIED) * (-1 if is_opposite else 1)
    return [(ranks[text],) for text in texts] if len(qualities - {""}) <= 1 else None


def _rates(texts: list[str]) -> list[_Rank] | None:
    ranks: list[_Rank] = []
    for text in texts:
        if text in _PERIODS:
            ranks.append((1 / _PERIODS[text], 0))
        elif found := _RATE.fullmatch(text):
            below, above, times, period = found.groups()
            rate = (_TIMES.get(times) or int(times or 1)) / _DAYS[period]
            ranks.append((rate, bool(above) - bool(below)))
        else:
            return None
    return ranks


def _bands(texts: list[str]) -> list[_Rank] | None:
    """Such as "Under 18", "18-24" and "65+", by where each starts."""
    ranks: list[_Rank] = []
    has_range = False
    texts = [_INTERVAL.sub(r"\1-\2", text) for text in texts]
    if any(re.search(r"\d ?- ?\d", text) for text in texts):  # then "+60" is no signed number
        texts = [re.sub(r"^\+(\d+)$", r"over \1", text) for text in texts]
    for text in texts:
        if text in ("none", "never"):
            ranks.append((-1, 0))
            continue
        if not (found := _BAND.fullmatch(text)):
            return None
        below, above, digits, thousands, rest = found.groups()
        start = float(re.sub(r"[,. ](?=\d{3})", "", digits).replace(",", "."))
        start *= 1000 if thousands or (start < 1000 and re.search(r"\dk\b", rest)) else 1
        unit = re.search("|".join(_DAYS), rest)
        start *= _DAYS[unit[0]] if unit else 1
        # "Under 25" comes first, even beside "18-24".
        ranks.append((0, -1 / (1 + start)) if below else (start, bool(above)))
        has_range |= bool(below or above or _RANGE.search(text)) and not _NUMBERED.fullmatch(text)
        has_range |= bool(re.search(r"\d (?:to|and|or|bis) ", text))
    return ranks if has_range else None


def _numbered(texts: list[str]) -> list[_Rank] | None:
    found = [_NUMBERED.fullmatch(text) for text in texts]
    return [(float(x[1].replace(",", ".")),) for x in found if x] if all(found) else None


def _without_codes_for_no_answer(steps: list[int], texts: dict[int, str]) -> list[int]:
    """A 9 after 1 to 5, or a -99 before them, stands apart from the steps."""
    if not all(re.fullmatch(r"-?\d+", texts[k]) for k in steps):
        return steps
    runs = [[steps[0]]]
    for before, after in pairwise(steps):
        if int(texts[after]) - int(texts[before]) > 1:
            runs.append([])
        runs[-1].append(after)
    longest = max(runs, key=len)
    apart = [texts[k] for k in steps if k not in longest]
    return longest if len(longest) > 1 and all(map(_OFF_SCALE_CODE.fullmatch, apart)) else steps
