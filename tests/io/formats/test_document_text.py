"""The text of each kind of document."""

import io
from contextlib import closing

import pytest
from odf import opendocument
from odf import text as odf_text

from ca_io import limits
from ca_io.errors import ReadError
from ca_io.formats.document_text import document_of
from ca_io.formats.file_sets import Allowance, Unreadable
from ca_io.formats.pdf_text import PdfReading, running_text
from ca_io.options import ReadOptions
from tests.document_files import docx, pdf

MARKDOWN = """---
author: "Ann Lee"
tags: [a, b]
date: 2020-03-01
---
# The *first* day

See [the **harbour**](https://example.org/a_(b)) and ![a gull](gull.png), or `run()` to <b>it</b>.

```python
import secret
```

    indented(code)

- one &amp; _two_

    still listed

| cell | snake_case |
|------|------------|
<!-- hidden -->
[ref]: https://example.org
"""


def document(data, name):
    with closing(PdfReading()) as pdfs:
        data = data.encode() if isinstance(data, str) else data
        return document_of(data, name, ReadOptions(), Allowance("It"), pdfs)


def words(data, name):
    return " ".join(document(data, name).text.split())


def test_markdown_keeps_its_words_and_its_simple_keys():
    expected = (
        "The first day See the harbour and , or to it . one & two still listed cell snake_case"
    )
    assert words(MARKDOWN.replace("\n", "\r\n"), "a.md") == expected
    assert document(MARKDOWN, "a.md").facts == {"author": "Ann Lee", "date": "2020-03-01"}


def test_word_keeps_tables_and_insertions_and_drops_what_was_deleted():
    body = (
        "<w:p><w:r><w:t>Har</w:t></w:r><w:r><w:t>bour</w:t><w:tab/></w:r>"
        "<w:del><w:r><w:delText>gone</w:delText></w:r></w:del>"
        "<w:moveFrom><w:r><w:t>moved</w:t></w:r></w:moveFrom>"
        "<w:r><w:instrText>PAGEREF x</w:instrText></w:r>"
        "<w:ins><w:r><w:t>new</w:t></w:r></w:ins></w:p>"
        "<w:tbl><w:tr><w:tc><w:p><w:r><w:t>left</w:t></w:r></w:p></w:tc>"
        "<w:tc><w:p><w:r><w:t>right</w:t></w:r></w:p></w:tc></w:tr></w:tbl>"
    )
    assert words(docx(body), "a.docx") == "Harbour new left right"


def test_word_cannot_unpack_past_the_limit(monkeypatch):
    with pytest.raises(Unreadable):
        words(docx("<w:t>&a;</w:t>", '<!DOCTYPE d [<!ENTITY a "word">]>'), "a.docx")
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 10_000)
    with pytest.raises(ReadError, match="unpacks to more"):
        words(docx("<w:t>word </w:t>" * 5000), "a.docx")


def test_open_document_rtf_and_html():
    written, file = opendocument.OpenDocumentText(), io.BytesIO()
    for text in ("Café one.", "Two."):
        written.text.addElement(odf_text.P(text=text))
    written.save(file)
    page = "<title>No</title><script>no()</script><p>Caf&eacute; <i>o</i>ne.</p><p>Two.</p>"
    rich = rb"{\rtf1\ansi{\fonttbl{\f0 Arial;}}Caf\'e9 {\b one}.\par Two.}"
    for data, name in ((file.getvalue(), "a.odt"), (page, "a.html"), (rich, "a.doc")):
        assert words(data, name) == "Café one. Two."


def test_a_pdf_loses_its_heads_and_numbers_and_its_broken_words_are_joined():
    bodies = [
        [
            "A well-known sailor left the har-",
            "bour with an Anglo-",
            "Saxon on a well-",
            "known is-",
        ],
        ["land boat and came back", "before the long winter"],
        ["with more fish than", "anyone had seen."],
    ]
    data = pdf([["Annual Report 2020", *x, f"Page {k + 1} of 3"] for k, x in enumerate(bodies)])
    assert words(data, "a.pdf") == (
        "A well-known sailor left the harbour with an Anglo-Saxon on a well-known island boat and "
        "came back before the long winter with more fish than anyone had seen."
    )


def test_ligatures_are_letters_and_one_page_keeps_its_first_line():
    assert running_text(["The ﬁrst\neﬀort"]) == "The first\neffort"


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("pour eux-\nmêmes", "eux-mêmes"),
        ("a long term, a long-\nterm plan", "long-term"),
        ("some thing or something, some-\nthing new", "something new"),
        ("come in, in-\ncome", "income"),
        ("the govern-\nment", "government"),
    ],
)
def test_only_a_compound_keeps_its_hyphen_at_the_end_of_a_line(text, word):
    assert word in running_text([text])


def test_a_pdf_that_takes_too_long_does_not_stop_the_next(monkeypatch):
    data = pdf([["Some words."]])
    with closing(PdfReading()) as pdfs:
        with monkeypatch.context() as patch:
            patch.setattr(limits, "MAX_PDF_SECONDS", 0)
            with pytest.raises(Unreadable, match="not opened within"):
                pdfs.text_of(data)
        assert pdfs.text_of(data) == "Some words."


def test_a_pdf_whose_process_dies_is_not_said_to_have_taken_too_long(monkeypatch, tmp_path):
    (worker := tmp_path / "worker.py").write_text("raise SystemExit(1)")
    monkeypatch.setattr("ca_io.formats.pdf_text._WORKER", worker)
    with closing(PdfReading()) as pdfs, pytest.raises(Unreadable, match="damaged, or too large"):
        pdfs.text_of(pdf([["Some words."]]))


def test_project_gutenbergs_header_and_licence_are_cut():
    book = (
        "The Project Gutenberg eBook of Tales\n\n"
        "*** START OF THE PROJECT GUTENBERG EBOOK\nTALES ***"
        "\n\nProduced by Volunteers\n\nIt was dark.\n\n"
        "*** END OF THE PROJECT GUTENBERG EBOOK ***\nTerms"
    )
    found = document(book, "a.txt")
    assert (found.text, found.is_from_gutenberg) == ("It was dark.", True)
    assert not document("Gutenberg printed books.\n", "a.txt").is_from_gutenberg
