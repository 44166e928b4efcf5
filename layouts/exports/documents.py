"""Every file that a study can be saved as, for the page's Export menu and for `--output`."""

import re
from collections.abc import Callable, Sequence

import orjson

from ca_core import InputError
from ca_io.doubts import input_entry
from ca_io.letter_case import upper_first
from ca_io.results import ParsedFile
from ca_io.writer.files import COVER, as_csv_archive, as_json_object, as_workbook
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.analysis import AnyAnalysis
from ca_study.run import all_notes
from ca_study.settings import changed
from ca_study.sharing.shared_study import saved_study
from ca_study.storage import study_file
from ca_study.study import Study

Writer = Callable[[Study, AnyAnalysis], bytes]

STUDY_ENDING = ".study.json"
WITHOUT_FIGURE = (
    "The document has no figure, as maps are laid out in a browser. "
    "For one, open the study in CA Explorer and choose Export, then Word."
)

# Several tables repeat the whole input cell by cell. Past this size only the CSV archive has them.
_MOST_REPEATED_CELLS = 100_000

# The user's own tables, which lead the workbook
_GIVEN_TABLE = re.compile(r"table_\d+|tables|earlier|later")
_NOT_IN_A_SHEET_NAME = re.compile(r"[\[\]:*?/\\“”\x00-\x1f\U00010000-\U0010ffff]")
_SHEET_NAME_LENGTH = 31


def _notes(study: Study, analysis: AnyAnalysis) -> list[str]:
    return [*study.file_notes, *(note.text for note in all_notes(analysis))]


def _without_bulk(analysis: AnyAnalysis) -> tuple[dict[str, ResultTable], list[str]]:
    tables, cells = analysis.tables, analysis.method.cells(analysis.fit)
    bulky = [x for x in tables if tables.is_larger(x, _MOST_REPEATED_CELLS, cells)]
    note = f"Too large to include, but in the CSV archive (.zip): {', '.join(bulky)}."
    return {name: tables[name] for name in tables if name not in bulky}, [note] if bulky else []


def _about(study: Study, analysis: AnyAnalysis) -> dict[str, ResultTable]:
    """What is needed to know where the tables came from."""
    method = analysis.method
    lines = [("table", study.title), ("method", method.name), ("reference", method.reference)]
    settings = changed(analysis.settings)
    settings.pop("logos", None)
    lines += [(f"setting: {name}", str(x)) for name, x in settings.items()]
    lines += [("note", text) for text in _notes(study, analysis)]
    lines += [(part.heading, part.text) for part in analysis.reading]
    names, texts = zip(*lines, strict=True)
    title = "About this analysis"
    return {"about": column_table(title, "", names, {"text": texts}, kinds={"text": "text"})}


def as_json(study: Study, analysis: AnyAnalysis, read: Sequence[ParsedFile] | None = None) -> bytes:
    """`read` are the files that a command was given."""
    tables, notes = _without_bulk(analysis)
    document = {
        "method": analysis.settings.method,
        **({} if read is None else {"input": input_entry(read)}),
        "notes": _notes(study, analysis) + notes,
        "summary": analysis.summary,
        "tables": {name: as_json_object(table) for name, table in tables.items()},
    }
    return orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY)


def _workbook(study: Study, analysis: AnyAnalysis) -> bytes:
    from layouts.exports.workbook_cover import cover  # it loads the page's modules

    tables, notes = _without_bulk(analysis)
    sheets: dict[str, ResultTable] = {}
    for key in [x for x in tables if _GIVEN_TABLE.fullmatch(x)]:
        table = tables.pop(key)
        name = _sheet_name(table.title) if key.startswith("table_") else key
        sheets[key if name.lower() in map(str.lower, [COVER, *sheets]) else name] = table
    lettering = analysis.user_table and analysis.user_table.lettering
    if lettering and lettering.is_of_people and "letters" in tables:
        sheets["letters"] = tables.pop("letters")  # the table that clients read
    return as_workbook(sheets | tables, cover(study, analysis, _notes(study, analysis) + notes))


def _sheet_name(title: str) -> str:
    """Such as "Table of Wave 1", within what Excel allows."""
    name = _NOT_IN_A_SHEET_NAME.sub("", title.removeprefix("The "))[:_SHEET_NAME_LENGTH].strip("' ")
    return upper_first(name)


def _report(study: Study, analysis: AnyAnalysis) -> bytes:
    from layouts.exports.report import report  # slow to load, and the command rarely needs it

    return report(study, analysis)


def _word(study: Study, analysis: AnyAnalysis) -> bytes:
    from layouts.exports.word.document import word_document  # likewise

    return word_document(study, analysis)


WRITERS: dict[str, Writer] = {
    ".xlsx": _workbook,
    ".html": _report,
    ".docx": _word,
    ".zip": lambda study, analysis: as_csv_archive({**_about(study, analysis), **analysis.tables}),
    STUDY_ENDING: lambda study, analysis: study_file.encode(saved_study(study, analysis.scheduler)),
    ".json": as_json,
}
_WITH_CASE_FILE: dict[str, Writer] = WRITERS | {
    ".cases.csv": lambda _, analysis: analysis.method.case_file(analysis)
}
ENDINGS = ", ".join(_WITH_CASE_FILE)


def writer_for(name: str, with_cases: bool = False, with_texts: bool = False) -> Writer:
    if with_cases or with_texts:
        if not name.lower().endswith(STUDY_ENDING):
            what = "cases" if with_cases else "the texts"
            raise InputError(f"Only a study file ({STUDY_ENDING}) can hold {what}, not {name}.")
        return lambda study, analysis: study_file.encode(
            saved_study(study, analysis.scheduler, with_cases=with_cases, with_texts=with_texts)
        )
    for ending, writer in _WITH_CASE_FILE.items():
        if name.lower().endswith(ending):
            return writer
    raise InputError(f"Cannot write {name}: its name must end in one of {ENDINGS}.")
