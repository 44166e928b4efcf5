"""The order in time that names such as "after" and "before", or "Q1 2024", give away."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from ca_study.prepare.spellings import without_accents

_TOKEN = re.compile(r"\d+|[^\W\d_]+")
_CAMEL_JOIN = re.compile(r"(?<=[a-z])(?=[A-Z])")
_TWO_WORDS = re.compile(r"\b(follow|base|end|mid)\W(?=up|line|term)")
_PREFIXED = re.compile(r"(pre|post)([a-z]{3,})")
_COMPACT_DATE = re.compile(r"(?<!\d)((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)?(?!\d)")
_DOTTED_DATE = re.compile(r"(?<!\d)(\d\d?)\.(\d\d?)\.(\d{4})(?!\d)")
_YEARS = range(1800, 2200)
_MOST_NAMES, _LONGEST_NAME = 400, 300


def _ranked(*steps: str, first: int) -> dict[str, int]:
    return {
        word: k for k, step in enumerate(steps, first) for word in without_accents(step).split()
    }


# These say when, whatever else a name says.
_SURE_STAGES = _ranked(
    "before baseline earlier pretest avant vorher davor antes prima voor vooraf før innan ennen "
    "przed před önce öncesi πριν до 前 事前 以前",
    "during midline midterm pendant während durante tijdens podczas",
    "after endline later posttest après nachher danach después depois dopo achteraf efter etter "
    "jälkeen sonra sonrası μετά после 后 後 事后 事後 以后",
    "followup suivi seguimiento",
    first=-1,
)
# These do only where the names are otherwise alike: New York is no later than Old Trafford.
_STAGES = _SURE_STAGES | _ranked(
    "pre old older previous prev prior past original initial start begin beginning early ancien "
    "ancienne vieux début vor alt alte alter altes anfang antiguo antigua viejo anterior inicial "
    "inicio antigo velho vecchio oud oude före gammal stary старый 旧",
    "mid middle interim",
    "post new newer current latest updated final end late nouveau nouvelle fin nach neu neue neuer "
    "neues ende nuevo nueva posterior actual novo nova nuovo na nieuw nieuwe ny po nowy новый 新",
    first=-1,
)
_ORDINALS = _ranked(
    "first one premier première erste primero primera primeiro primo eerste",
    "second two deuxième seconde zweite segundo segunda secondo tweede",
    "third three troisième dritte tercero tercera terceiro terzo derde",
    "fourth four quatrième vierte cuarto quarto vierde",
    first=1,
)
_MONTHS = _ranked(
    "jan january janvier janv januar jänner enero ene janeiro gennaio januari styczeń январь",
    "feb february février févr fév februar febrero fevereiro febbraio februari luty февраль",
    "mar march mars märz maerz mrz marzo março maart marts marzec март",
    "apr april avril avr abril abr aprile kwiecień апрель spring printemps frühling primavera",
    "may mai mayo maio maggio mei maj май",
    "jun june juin juni junio junho giugno czerwiec июнь",
    "jul july juillet juil juli julio julho luglio lipiec июль summer été sommer verano verão",
    "aug august août agosto ago augustus augusti sierpień август",
    "sep sept september septembre septiembre setembro settembre wrzesień сентябрь",
    "oct october octobre oktober okt octubre outubro ottobre październik октябрь autumn fall "
    "automne herbst otoño outono autunno",
    "nov november novembre noviembre novembro listopad ноябрь",
    "dec december décembre dezember dez diciembre dic dezembro dicembre grudzień декабрь",
    first=1,
)
_PERIODS = frozenset(
    without_accents(
        "wave waves round year yr quarter month week day date period time timepoint phase visit "
        "vague année trimestre mois semaine période welle jahr quartal monat woche zeitpunkt datum "
        "ola oleada onda ronda año ano anno mes mês mese semana fecha periodo jaar maand meting "
        "rok fala год волна 年"
    ).split()
)
# Before a number, as in T2 and Q3.
_PERIOD_LETTERS = frozenset({"t", "w", "q", "h", "v", "y", "wk", "fy", "kw"})
_ORDINAL_ENDINGS = frozenset({"st", "nd", "rd", "th", "er", "e"})


class _Name(NamedTuple):
    """What a name says of time, and the `rest` of its words."""

    year: int | None
    month: int | None
    numbers: tuple[int, ...]
    stage: int | None
    rest: tuple[str, ...]
    is_year_first: bool
    has_sure_stage: bool


def time_order(names: Sequence[str]) -> list[int] | None:
    """Positions from the earliest to the latest, or None unless the names settle it.

    Examples
    --------
    >>> time_order(["after", "before"]), time_order(["Q1 2024", "Q4 2023"])
    ([1, 0], [1, 0])
    >>> time_order(["Store 7", "Store 3"])
    """
    if not 2 <= len(names) <= _MOST_NAMES:
        return None
    parsed = [_parse(name) for name in names]
    if len({x.rest for x in parsed}) == 1:
        return _order_of_alike(parsed)
    years = _order([x.year for x in parsed])
    stages = _order([x.stage if x.has_sure_stage else None for x in parsed])
    return None if years and stages and years != stages else years or stages


def names_waves(variable: str, labels: Sequence[str]) -> bool:
    """Whether a variable's name or its labels say that it is the time."""
    words = _tokens(variable)
    if len(labels) > 1 and len(words) == 1 and words[0] in _PERIODS:
        return True
    if not time_order(labels):
        return False
    first = _parse(labels[0])
    # Bare codes can stand for anything, and "old" is more often an age.
    is_staged = first.has_sure_stage or bool({"pre", "post"} & {*_tokens(labels[0])})
    is_dated = first.year is not None or first.month is not None
    return is_staged or is_dated or bool(_PERIODS & {*words, *first.rest})


def _tokens(name: str) -> list[str]:
    text = without_accents(_CAMEL_JOIN.sub(" ", name[:_LONGEST_NAME])).replace("_", " ")
    text = _TWO_WORDS.sub(r"\1", text)
    text = _COMPACT_DATE.sub(r"\1 \2 \3", _DOTTED_DATE.sub(r"\3 \2 \1", text))
    tokens: list[str] = []
    for token in _TOKEN.findall(text):
        parts = None if token in _STAGES or token in _ORDINALS else _PREFIXED.fullmatch(token)
        tokens += parts.groups() if parts else [token]
    return tokens


def _parse(name: str) -> _Name:
    year = month = stage = None
    numbers: list[int] = []
    rest: list[str] = []
    is_year_first, tokens = False, _tokens(name)
    for before, token in pairwise(["", *tokens]):
        if token.isdecimal() and year is None and len(token) == 4 and int(token) in _YEARS:
            year, is_year_first = int(token), not numbers
        elif token.isdecimal() or token in _ORDINALS:
            numbers.append(_ORDINALS.get(token) or int(token))
        elif token in _MONTHS and month is None:
            month = _MONTHS[token]
        elif token in _STAGES and (stage is None or token in _SURE_STAGES):
            stage = _STAGES[token]
        elif not (before.isdecimal() and token in _ORDINAL_ENDINGS):
            rest.append(token)
    has_sure_stage = any(token in _SURE_STAGES for token in tokens)
    return _Name(year, month, tuple(numbers), stage, tuple(rest), is_year_first, has_sure_stage)


def _order_of_alike(names: list[_Name]) -> list[int] | None:
    """Where the names can be read in two ways, both must give the same order."""
    if len({(x.year is None, x.month is None, len(x.numbers)) for x in names}) > 1:
        return _order([x.year for x in names])
    first = names[0]
    varying = [k for k in range(len(first.numbers)) if len({x.numbers[k] for x in names}) > 1]
    is_dated = first.year is not None or first.month is not None
    is_one_number = not first.rest and len(varying) == 1  # and no band, such as 18-24
    is_counted = is_one_number or bool({*first.rest} & (_PERIODS | _PERIOD_LETTERS))
    if varying and not (is_dated or is_counted):
        return None
    years = [x.year or 0 for x in names]
    months = _months([x.month or 0 for x in names], wraps=first.year is None and not varying)
    numbers = [tuple(x.numbers[k] for k in varying) for x in names]
    if months is None:
        return None
    readings = [list(zip(years, months, numbers, strict=True))]
    if first.year is None and first.month is not None:  # Jan 24 is a day, or a year
        readings.append([(0, x[0], (m,)) for x, m in zip(numbers, months, strict=True) if x])
    elif len(varying) > 1 and not (first.year and first.is_year_first):
        readings = [
            [(year, 0, x[::step]) for year, x in zip(years, numbers, strict=True)]
            for step in (1, -1)
            if not first.year or all(x[::step][0] <= 12 for x in numbers)
        ]
    # A name with no stage comes between, as "sales" does after "sales old".
    stages = [x.stage or 0 for x in names]
    orders = [_order(list(zip(keys, stages, strict=True))) for keys in readings if keys]
    return orders[0] if orders and all(x == orders[0] for x in orders) else None


def _months(months: list[int], *, wraps: bool) -> list[int] | None:
    """Without a year, January follows November and December, and may or may not follow October."""
    known = sorted(set(months))
    gap, start = max(((b - a, b) for a, b in pairwise(known)), default=(0, 0))
    if not wraps or gap <= 12 - (known[-1] - known[0]):
        return months
    return [(x - start) % 12 for x in months] if len(known) > 2 and gap > 6 else None


def _order(keys: Sequence[Any]) -> list[int] | None:
    if None in keys or len(set(keys)) < len(keys):
        return None
    return sorted(range(len(keys)), key=keys.__getitem__)
