"""The running text of PDFs: no heads or page numbers, and no words broken at the ends of lines."""

import json
import marshal
import re
import subprocess
import sys
import threading
import time
import unicodedata
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ca_io import limits
from ca_io.formats.file_sets import DAMAGED, LOCKED, Unreadable

_WORKER = Path(__file__).with_name("pdf_worker.py")
_MEMORY = 700 * limits.MEGABYTE
_CAUSES = {"locked": LOCKED, "damaged": f"a PDF that is {DAMAGED}", "large": "too large to open"}
_EDGE_LINES, _LEAST_REPEATS, _LETTERS_A_PAGE = 2, 3, 20
_PAGE_NUMBER = re.compile(
    r"(?i)\W*(?:(?:page|p\.|seite|página|pagina)\s*)?(?:\d{1,4}(?:\s*(?:/|of)\s*\d+)?|[ivx]{1,6})\W*"
)
_BROKEN = re.compile(r"\b([^\W\d_]{1,40}) ?[-\xad‐]\n+([^\W\d_]+)")
_WORD = re.compile(r"[^\W\d_]+(?:-[^\W\d_]+)?")
_REFLEXIVE = re.compile(r"(?:[mts]oi|lui|elles?|[nv]ous|eux)-mêmes?")
# Shorter words are also common syllables, as in "in-come" and "be-long".
_SHORTEST_PART = 3
_LIGATURES = {k: unicodedata.normalize("NFKC", chr(k)) for k in range(0xFB00, 0xFB07)}
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f]")


class PdfReading:
    """One process serves every file, and is replaced after a file that it did not survive."""

    def __init__(self) -> None:
        self._worker: subprocess.Popen[bytes] | None = None

    def text_of(self, data: bytes) -> str:
        pages = self._pages(data)
        text = running_text(pages)
        letters = sum(map(str.isalpha, text))
        if len(text.strip()) < _LETTERS_A_PAGE * (len(pages) - 1) or not text.strip():
            raise Unreadable("a scan or a picture, with no text")
        if letters < sum(map(len, text.split())) / 5:
            raise Unreadable("a PDF with hardly any letters that can be read")
        return text

    def _pages(self, data: bytes) -> list[str]:
        worker = self._worker = self._worker or subprocess.Popen(
            [sys.executable, "-P", str(_WORKER), str(_MEMORY)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        assert worker.stdin
        assert worker.stdout
        timer = threading.Timer(limits.MAX_PDF_SECONDS, worker.kill)
        deadline = time.monotonic() + limits.MAX_PDF_SECONDS
        timer.start()
        line = b""
        try:
            with suppress(OSError):
                worker.stdin.write(marshal.dumps(data))
                worker.stdin.flush()
                line = worker.stdout.readline()
        finally:
            timer.cancel()
        if not line.endswith(b"\n"):
            is_late = time.monotonic() >= deadline
            self.close()
            if not is_late:  # the process died
                raise Unreadable("a PDF that is damaged, or too large to open")
            raise Unreadable(f"not opened within {limits.MAX_PDF_SECONDS} seconds")
        reply: list[str] | str = json.loads(line)
        if isinstance(reply, str):
            raise Unreadable(_CAUSES[reply])
        return reply

    def close(self) -> None:
        if self._worker:
            with suppress(OSError), self._worker as worker:
                worker.kill()
        self._worker = None


def running_text(pages: Sequence[str]) -> str:
    lines = [[x for line in page.splitlines() if (x := line.strip())] for page in pages]
    for _ in range(_EDGE_LINES):
        lines = _without_edge(_without_edge(lines, 0), -1)
    text = "\n".join(line for page in lines for line in page)
    return _mended(_with_paragraphs(_CONTROLS.sub(" ", text.translate(_LIGATURES))))


def _without_edge(pages: list[list[str]], edge: int) -> list[list[str]]:
    """Drops each page's first or last line, if it is a number or recurs but for its numbers."""
    forms = [re.sub(r"[\d\s]+", "", page[edge]) if page else "" for page in pages]
    times = Counter(forms)
    least = max(2, min(_LEAST_REPEATS, len(pages)))
    return [
        (page[:-1] if edge else page[1:])
        if page and (times[form] >= least or _PAGE_NUMBER.fullmatch(page[edge][:40]))
        else page
        for page, form in zip(pages, forms, strict=True)
    ]


def _with_paragraphs(text: str) -> str:
    """A PDF marks none. A short line that ends a sentence is taken to end one."""
    lines = text.split("\n")
    full = sorted(map(len, lines))[len(lines) * 3 // 4]
    return "\n".join(
        f"{x}\n" if len(x) < 0.85 * full and x.endswith((*".!?”。",)) else x for x in lines
    )


def _mended(text: str) -> str:
    """The hyphen stays before a capital, and where the text has the word more often with it.

    If the text has it neither way, the hyphen stays between two of the text's words, and before
    an ending that other words there have after a hyphen.
    """
    known = Counter(_WORD.findall(_BROKEN.sub(" ", text).lower()))
    endings = {word.partition("-")[2] for word in known}

    def joined(found: re.Match[str]) -> str:
        whole, hyphenated = found[1] + found[2], f"{found[1]}-{found[2]}"
        first, second = found[1].lower(), found[2].lower()
        with_it, without = known[hyphenated.lower()], known[whole.lower()]
        are_words = known[first] and (known[second] or second in endings)
        is_compound = _REFLEXIVE.fullmatch(f"{first}-{second}") or (
            are_words and min(len(first), len(second)) >= _SHORTEST_PART and "\xad" not in found[0]
        )
        stays = found[2].istitle() or with_it > without or (is_compound and not without)
        return hyphenated if stays else whole

    return _BROKEN.sub(joined, text)
