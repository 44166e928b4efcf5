"""What the ending of a file's name says, where there are too many files to look into each."""

import re

# A file without an ending is tried as plain text.
PLAIN_ENDINGS = frozenset({"", "txt", "text"})
MARKDOWN_ENDINGS = frozenset({"md", "markdown"})
HTML_ENDINGS = frozenset({"html", "htm", "xhtml"})
# Word's old format is not read, but many a .doc is really RTF.
_FORMATTED_ENDINGS = frozenset({"docx", "doc", "odt", "rtf", "pdf"})
DOCUMENT_ENDINGS = PLAIN_ENDINGS | MARKDOWN_ENDINGS | HTML_ENDINGS | _FORMATTED_ENDINGS
TABLE_ENDINGS = frozenset(
    {"csv", "tsv", "tab", "dat", "data", "xlsx", "xlsm", "xlsb", "xls", "ods"}
    | {"sav", "zsav", "dta", "parquet", "mtx", "mm", "gz", "bz2", "xz"}
)
READ_ENDINGS = DOCUMENT_ENDINGS | TABLE_ENDINGS | {"zip"}

_ENDING = re.compile(r"(?<=[^/])\.([A-Za-z][A-Za-z0-9]{0,7})$")


def ending_of(path: str) -> str:
    """In lower case and without its dot. "Mr. Smith" and "post.1042" have none."""
    found = _ENDING.search(path)
    return found[1].lower() if found else ""


def without_ending(path: str) -> str:
    """Only a document's ending is taken off."""
    ending = ending_of(path)
    return path[: -len(ending) - 1] if ending and ending in DOCUMENT_ENDINGS else path
