"""Splits a text into sentences."""

import re
from itertools import pairwise

_END = re.compile(
    r"""(?<![.!?…؟।])(?P<stop>[.!?…؟।]++)(?:["'”’)\]*_]|[ \xa0\u202f]?»)*+(?=\s)"""
    r"|[。！？]++[」』”）]*+"
    r"|\n(?=[ \t\r]*\n|[ \t]*(?:[-*•#]+|\d+[.)])[ \t])"  # a blank line, or an item of a list
)
_LAST_WORD = re.compile(r"[\w.]*$")
_NEXT = re.compile(r"\s*(\S?)")
_LONGEST_ABBREVIATION = 12
_TITLES = "dr prof st vs cf mr mrs ms"
_ABBREVIATIONS = {
    "en": "capt col gen gov hon jr lt messrs mt rep rev sen sgt sr",
    "fr": "av env mgr mlle mm mme ste",
    "de": "bzw ca evtl fr ggf hr inkl nr sog str vgl",
    "es": "avda dra sr sra sres srta ud uds",
    "it": "avv dott ing on sig",
    "pt": "av dra exmo sr sra",
    "nl": "bijv blz ca dhr drs ir mevr nr",
    "ru": "гг им напр руб см стр тыс ул",
}


def sentence_spans(text: str, language: str) -> list[tuple[int, int]]:
    """Where each sentence starts and ends, without the space around it.

    A single line break ends none, as many files wrap their lines.
    """
    abbreviations = {*_TITLES.split(), *_ABBREVIATIONS.get(language, "").split()}
    ends = [x.end() for x in _END.finditer(text) if _is_end(x, abbreviations, language)]
    spans = []
    for start, end in pairwise([0, *ends, len(text)]):
        own = text[start:end]
        if stripped := own.strip():
            first = end - len(own.lstrip())
            spans.append((first, first + len(stripped)))
    return spans


def _is_end(match: re.Match[str], abbreviations: set[str], language: str) -> bool:
    if not match["stop"]:
        return True
    text, at = match.string, match.start()
    before = _LAST_WORD.search(text, max(at - _LONGEST_ABBREVIATION, 0), at)
    after = _NEXT.match(text, match.end())
    assert before and after
    word, goes_on = before[0], after[1].islower()
    if match[0] != ".":  # answers are often typed without capitals, but quotations are not
        return not (goes_on and match[0] not in ("!", "?"))
    if word.isdigit():
        is_item = not text[max(before.start() - 1, 0) : before.start()].strip("\n")
        return not (is_item or (language == "de" and len(word) <= 2))  # am 3. Mai
    is_initial = word.replace(".", "").isalpha() and len(word.rpartition(".")[2]) == 1
    if is_initial or word.lower() in abbreviations:
        return False
    return not (after[1].isdigit() and len(word) <= 3) and not (goes_on and word == "etc")
