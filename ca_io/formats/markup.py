"""The words of Markdown and of web pages, without their markup."""

import html
import re
from html.parser import HTMLParser

_FRONT_MATTER = re.compile(
    r"\A(---|\+\+\+)[ \t]*\n(.{0,20000}?)\n(?:\1|\.\.\.)[ \t]*$", re.S | re.M
)
_SIMPLE_KEY = re.compile(r"^(\w[\w -]{0,40}?) ?[:=][ \t]+([^\s\[{|>&*#].{0,200})$", re.M)
_FENCE = re.compile(r"[ \t>]*(`{3,}+(?!.*`)|~{3,})")
_LIST_ITEM = re.compile(r" {0,3}(?:[-*+]|\d+[.)]|!!!|:)\s")
# In order. Every repetition is bounded, so that a stray bracket costs little.
_REPLACEMENTS = [
    (re.compile(pattern, re.M), replacement)
    for pattern, replacement in (
        (r"(?s)<!--.*?(?:-->|\Z)|<(script|style|pre)\b.*?(?:</\1>|\Z)", ""),
        (r"(``?)[^`\n]{1,300}\1", ""),
        (r"\{[{%][^{}\n]{0,300}[%}]\}|\{[#.:][^{}\n]{1,100}\}", ""),
        (r"^ {0,3}\[\^[^\]\n]{1,50}\]:|\[\^[^\]\n]{1,50}\]|^ {0,3}\[[^\]\n]{1,200}\]:.*$", ""),
        (r"!\[[^\[\]]{0,500}\](?:\([^()\n]{0,2000}\)|\[[^\[\]\n]{0,200}\])", ""),
        (
            r"\[([^\[\]]{0,500})\](?:\((?:[^()\n]|\([^()\n]{0,200}\)){0,2000}\)|\[[^\[\]\n]{0,200}\])",
            r"\1",
        ),
        (r"</?[A-Za-z][^<>]{0,2000}>|https?://[^\s)>\]]+", " "),
        (r"^[-=*_|: \t]{3,}$", ""),
        (r"^[ \t>]*(?:(?:#{1,6}|[-*+](?: \[[ xX]\])?|\d{1,3}[.)])[ \t]+)?| #+$", ""),
        (r"\*+|~~|(?<!\w)_+|(?<!_)_++(?!\w)|\\(?=\W)", ""),
        (r"\|", " "),
    )
]
_UNSEEN_TAGS = {"script", "style", "title", "template", "noscript", "nav", "svg", "pre"}
_INLINE_TAGS = {"a", "abbr", "b", "cite", "code", "em", "font", "i", "mark", "q", "s", "small"}
_INLINE_TAGS |= {"span", "strong", "sub", "sup", "time", "u", "wbr"}


def markdown_text(source: str) -> tuple[str, dict[str, str]]:
    """The text, and the keys of the front matter that have one plain value."""
    facts = {}
    if front := _FRONT_MATTER.match(source):
        facts = {key: x.strip().strip("\"'") for key, x in _SIMPLE_KEY.findall(front[2])}
        source = source[front.end() :]
    text = _without_code_blocks(source)
    for pattern, replacement in _REPLACEMENTS:
        text = pattern.sub(replacement, text)
    return html.unescape(text), facts


def _without_code_blocks(source: str) -> str:
    """Indented lines are code after a blank line, unless they go on with an item of a list."""
    kept: list[str] = []
    fence, in_list = "", False
    for line in source.split("\n"):
        mark = _FENCE.match(line)
        if fence:
            fence = "" if mark and mark[1].startswith(fence) else fence
        elif mark:
            fence = mark[1]
            kept.append("")
        elif not line.startswith(("    ", "\t")):
            if line.strip() and not line.startswith(" "):
                in_list = bool(_LIST_ITEM.match(line))
            kept.append(line)
        elif in_list or (kept and kept[-1].strip()):
            kept.append(line)
    return "\n".join(kept)


class _PageText(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.pieces: list[str] = []
        self.unseen = 0

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self.unseen += tag in _UNSEEN_TAGS
        self._part_at(tag)

    def handle_endtag(self, tag: str) -> None:
        self.unseen = max(0, self.unseen - (tag in _UNSEEN_TAGS))
        self._part_at(tag)

    def _part_at(self, tag: str) -> None:
        if tag not in _INLINE_TAGS:
            self.pieces.append("\n" if tag == "br" else "\n\n")

    def handle_data(self, data: str) -> None:
        if not self.unseen:
            self.pieces.append(re.sub(r"\s+", " ", data))


def html_text(source: str) -> str:
    page = _PageText()
    page.feed(source)
    page.close()
    return re.sub(r"\n\s*\n\s*", "\n\n", "".join(page.pieces))
