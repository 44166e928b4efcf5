"""Text in a Word document: runs that keep their direction, numbered captions and references."""

import re
from typing import Any

import regex
from docx.oxml import OxmlElement
from docx.oxml.ns import qn

from ca_study.findings.prose import with_others
from layouts.exports.scene import printable

_RIGHT_TO_LEFT = r"[\p{Bidi_Class=R}\p{Bidi_Class=AL}]"
# Words of such a script, with the marks, spaces, numbers and brackets that belong to them
_WORDS = rf"{_RIGHT_TO_LEFT}(?:[\p{{M}}\u200c\u200d]|[ .،–-]{{0,3}}(?:\d|{_RIGHT_TO_LEFT}))*"
_STRETCH = regex.compile(rf"({_WORDS}(?: ?\({_WORDS}\))?)")
# Left open in a label, one of these would reverse the rest of its paragraph.
_OVERRIDES = re.compile("[\u202a-\u202e\u2066-\u2069]")
_LEFT_TO_RIGHT_MARK = "\u200e"
# Symbols that journals set in italics, where they are given a value
_SYMBOL = re.compile(r"(?<![^\s(])([npr])(?= [=<≤>≥] )")
_APOSTROPHE = re.compile(r"(?<=\w)'(?=\w)")
_SPACED_SIGN = re.compile(r" ([=<≤>≥]) (?=[−\d])")


def add(parent: Any, tag: str, **attributes: object) -> Any:
    """A new last child, in Word's main namespace. Word insists on the schema's order."""
    child = OxmlElement(f"w:{tag}", {qn(f"w:{name}"): str(x) for name, x in attributes.items()})
    parent.append(child)
    return child


def write(parent: Any, text: str, style: str = "") -> None:
    """Text within a left-to-right paragraph. `style` is the id of a character style."""
    for k, part in enumerate(_STRETCH.split(_OVERRIDES.sub("", printable(text)))):
        if k % 2:
            _run(parent, part, style, right_to_left=True)
            _run(parent, _LEFT_TO_RIGHT_MARK, style)  # or the numbers after it would join it
        elif part:
            _run(parent, part, style)


def write_right_to_left(parent: Any, text: str, style: str = "") -> None:
    """The whole of a paragraph that runs from right to left."""
    cleaned = _OVERRIDES.sub("", printable(text))
    for k, part in enumerate(regex.split(r"(\p{Bidi_Class=L}+(?: \p{Bidi_Class=L}+)*)", cleaned)):
        if part:
            _run(parent, part, style, right_to_left=not k % 2)


def write_prose(parent: Any, text: str) -> None:
    """With "p < 0.05" kept on one line, its p in italics, and a printer's apostrophes."""
    text = _APOSTROPHE.sub("’", with_others(text))
    for k, part in enumerate(_SYMBOL.split(text)):
        write(parent, _SPACED_SIGN.sub("\xa0\\1\xa0", part), "Emphasis" * (k % 2))


def write_note(paragraph: Any, text: str) -> None:
    write(paragraph, "Note. ", "Emphasis")
    write_prose(paragraph, text)


def _run(parent: Any, text: str, style: str = "", *, right_to_left: bool = False) -> None:
    run = _empty_run(parent, style, right_to_left=right_to_left)
    node = add(run, "t")
    node.text = text
    node.set(qn("xml:space"), "preserve")


def _empty_run(parent: Any, style: str = "", *, right_to_left: bool = False) -> Any:
    run = add(parent, "r")
    if style or right_to_left:
        properties = add(run, "rPr")
        if style:
            add(properties, "rStyle", val=style)
        if right_to_left:
            add(properties, "rtl")
    return run


def write_field(parent: Any, code: str, result: str, style: str = "") -> None:
    """A field with its present result, so that it reads well before Word updates it."""
    add(_empty_run(parent, style), "fldChar", fldCharType="begin")
    instruction = add(_empty_run(parent, style), "instrText")
    instruction.text = f" {code} "
    instruction.set(qn("xml:space"), "preserve")
    add(_empty_run(parent, style), "fldChar", fldCharType="separate")
    _run(parent, result, style)
    add(_empty_run(parent, style), "fldChar", fldCharType="end")


def _bookmark(kind: str, number: int) -> int:
    return {"Figure": 1_000, "Table": 2_000}[kind] + number


def write_caption(paragraph: Any, kind: str, number: int, title: str) -> None:
    """Word renumbers it, and the references to it, when it is pasted into a paper."""
    mark = _bookmark(kind, number)
    add(paragraph, "bookmarkStart", id=mark, name=f"_Ref{mark}")
    write(paragraph, f"{kind} ", "Strong")
    write_field(paragraph, rf"SEQ {kind} \* ARABIC", str(number), "Strong")
    add(paragraph, "bookmarkEnd", id=mark)
    write(paragraph, ". ", "Strong")
    write_prose(paragraph, title)


def write_reference(paragraph: Any, kind: str, number: int, style: str = "") -> None:
    code = rf"REF _Ref{_bookmark(kind, number)} \h \* MERGEFORMAT"
    write_field(paragraph, code, f"{kind} {number}", style)
