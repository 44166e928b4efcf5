"""Any text as LaTeX that pdfLaTeX sets with no package, as far as its fonts have the letters."""

import re
import unicodedata

# LaTeX names a Greek letter as Unicode does, but for the last few.
_GREEK = {x: unicodedata.name(x).split()[-1].lower() for x in "αβγδζηθικμνξπρστυχψω"}
_GREEK |= {x: unicodedata.name(x).split()[-1].title() for x in "ΓΔΘΞΠΣΥΦΨΩ"}
_GREEK |= {"ε": "varepsilon", "λ": "lambda", "Λ": "Lambda", "ς": "varsigma", "φ": "varphi"}
_MATHS = {
    **{letter: f"\\{name}" for letter, name in _GREEK.items()},
    **{"−": "-", "<": "<", ">": ">", "|": "|", "≤": r"\leq", "≥": r"\geq", "≠": r"\neq"},
    **{"≈": r"\approx", "×": r"\times", "÷": r"\div", "±": r"\pm", "·": r"\cdot", "√": r"\surd"},
    **{"∞": r"\infty", "→": r"\rightarrow", "←": r"\leftarrow", "↑": r"\uparrow", "′": "'"},
    **{"↓": r"\downarrow", "↔": r"\leftrightarrow", "▲": r"\bigtriangleup", "µ": r"\mu"},
    **{"▼": r"\bigtriangledown", "°": r"^\circ", "«": r"\ll", "»": r"\gg", "⁄": "/"},
}
_SPELT = {
    **{sign: f"${code}$" for sign, code in _MATHS.items()},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),  # Greek, of the same shape
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    # At the start of a line, these would be read as options of the line break before it.
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"`": r"\textasciigrave{}", '"': "''", "“": "{``}", "”": "''", "‘": "{`}", "’": "'"},
    **{"–": "{--}", "—": "{---}", "…": r"\dots{}", "\xa0": "~", "„": ",,", "‚": ","},
    **{"ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}", "ı": r"\i{}"},
    **{"ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}", "¿": "?`", "¡": "!`"},
    **{"£": r"\pounds{}", "€": r"\texteuro{}", "¥": r"\textyen{}", "§": r"\S{}", "†": r"\dag{}"},
    **{"‡": r"\ddag{}", "©": r"\copyright{}", "®": r"\textregistered{}", "•": r"\textbullet{}"},
    **{"‰": r"\textperthousand{}", "‐": "-", "‑": "-"},
}
_ABOVE = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0304": "=", "\u0306": "u"}
_ABOVE |= {"\u0307": ".", "\u0308": '"', "\u030a": "r", "\u030b": "H", "\u030c": "v"}
_ON_GREEK = {"\u0301": r"\acute", "\u0308": r"\ddot"}
_BELOW = {"\u0323": "d", "\u0327": "c", "\u0326": "c", "\u0331": "b"}
_SHIFTS = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}


def escaped(text: str) -> str:
    """A letter that pdfLaTeX lacks stays as it is, for XeLaTeX or LuaLaTeX to set."""
    spelt = "".join(map(_spelt, unicodedata.normalize("NFC", text)))
    # Two hyphens of the user's are not a dash, unlike the braced ones above.
    return re.sub(r"\{-{2,3}\}|(-)(?=-)", lambda x: "-{}" if x[1] else x[0], spelt)


def _spelt(letter: str) -> str:
    if letter in _SPELT:
        return _SPELT[letter]
    category = unicodedata.category(letter)
    if category in ("Cc", "Cs") or letter.isspace():
        return " "
    if letter.isascii():
        return letter
    if category == "Cf":
        return letter if letter in "\u200c\u200d" else ""  # those two shape Persian and Indic words
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if marks and (accented := _accented(base, marks)):
        return accented
    if (simple := unicodedata.normalize("NFKC", letter)) != letter:
        spelt = "".join(map(_spelt, simple))
        shift = _SHIFTS.get(unicodedata.decomposition(letter).partition(" ")[0])
        if spelt.isascii():
            return f"{shift}{{{spelt}}}" if shift else spelt
    return letter


def _accented(base: str, marks: list[str]) -> str:
    """Nothing where TeX cannot place the accents, as with two above one letter."""
    spelt = _spelt(base)
    if base in _GREEK and all(x in _ON_GREEK for x in marks):
        code = _MATHS[base]
        for mark in marks:
            code = f"{_ON_GREEK[mark]}{{{code}}}"
        return f"${code}$"
    above, below = ([x for x in marks if x in kind] for kind in (_ABOVE, _BELOW))
    if len(above) > 1 or len(above + below) < len(marks) or not spelt.isascii():
        return ""
    if above and base in "ij":
        spelt = f"\\{base}"
    for mark in above + below:
        spelt = f"\\{(_ABOVE | _BELOW)[mark]}{{{spelt}}}"
    return spelt
