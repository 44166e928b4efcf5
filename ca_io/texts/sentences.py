"""Splits a text into sentences."""

import regex

_SENTENCE = regex.compile(r"\S.*?(?:[.!?](?=\s)|$)", regex.MULTILINE)


def sentence_spans(text: str, language: str) -> list[tuple[int, int]]:
    """Where each sentence starts and ends, without the space around it."""
    return [x.span() for x in _SENTENCE.finditer(text)]
