"""A result table as LaTeX, with the rules of booktabs."""

from collections.abc import Iterator, Sequence

from ca_core import InputError
from ca_core.errors import name_some
from ca_io.writer.result_table import ResultTable
from ca_study.analysis import AnyAnalysis
from layouts.exports.journal_table import (
    GAP,
    JournalTable,
    Line,
    column_widths,
    height_of,
    journal_table,
    parts_of,
    width_of,
)
from layouts.exports.latex_text import escaped

MOST_CELLS = 20_000
_MOST_LINES_OF_A_FLOAT = 36
# The standard classes' text width, in the ems of `width_of` at \small. Their font is wider.
_ROOM, _EM = 35.0, 1.06
_WIDEST_FLOAT = 50.0  # about what A4 holds; a narrower page shrinks it
_PACKAGES = {"graphicx": r"\resizebox", "longtable": r"\begin{longtable}"}


def latex_of(analysis: AnyAnalysis, key: str) -> str:
    tables = analysis.tables
    is_bulky = tables.is_larger(key, MOST_CELLS, analysis.method.cells(analysis.fit))
    if is_bulky or tables[key].data.size > MOST_CELLS:
        raise InputError(
            f"“{tables.title(key)}” has over {MOST_CELLS:,} cells, which is too many to print. "
            "Save it as CSV."
        )
    return latex(tables[key])


def latex(*tables: ResultTable) -> str:
    body = "\n\n".join(part for table in tables for part in _environments(journal_table(table)))
    packages = ["array", "booktabs"]
    packages += [name for name, command in _PACKAGES.items() if command in body]
    needs = [f"% In the preamble: \\usepackage{{{','.join(packages)}}}"]
    if foreign := sorted({x for x in body if not x.isascii() and x.isprintable()}):
        needs.append(
            f"% pdfLaTeX lacks {name_some(foreign, 5)}. "
            "Use XeLaTeX or LuaLaTeX, with a font that has them."
        )
    return "\n".join([*needs, body, ""])


def _environments(table: JournalTable) -> Iterator[str]:
    """A table too long for a page is a longtable, and one too wide is split by its columns."""
    parts, write = parts_of(table, _WIDEST_FLOAT), _float
    if max(height_of(x, _widths(x)) for x in parts) > _MOST_LINES_OF_A_FLOAT:
        parts, write = parts_of(table, _ROOM), _long
    for part in parts:
        yield "\n".join(write(part, is_first=part is parts[0], is_last=part is parts[-1]))


def _needs_shrinking(table: JournalTable) -> bool:
    return len(parts_of(table, _ROOM)) > 1


def _widths(table: JournalTable) -> list[float]:
    return column_widths(table, _WIDEST_FLOAT if _needs_shrinking(table) else _ROOM)


def _float(table: JournalTable, *, is_first: bool, is_last: bool) -> Iterator[str]:
    yield r"\begin{table}[htbp]"
    yield r"\centering\small"
    if is_first:
        yield rf"\caption{{{escaped(table.title)}}}"
    else:
        yield rf"\tablename~\thetable: {escaped(table.title)} (continued)\par"
    yield r"\smallskip"
    if may_shrink := _needs_shrinking(table):
        yield r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
    yield rf"\begin{{tabular}}{{{_column_types(table)}}}"
    yield from _head(table)
    yield from _body(table)
    yield r"\bottomrule"
    yield r"\end{tabular}" + "}" * may_shrink
    if is_last and table.note:
        yield rf"\par\smallskip{_note(table)}"
    yield r"\end{table}"


def _long(table: JournalTable, *, is_first: bool, is_last: bool) -> Iterator[str]:
    title = escaped(table.title)
    continued = rf"\caption[]{{{title} (continued)}}\\"
    # Every longtable takes a number.
    yield r"\begingroup\small" + r"\addtocounter{table}{-1}" * (not is_first)
    yield rf"\begin{{longtable}}{{{_column_types(table)}}}"
    yield rf"\caption{{{title}}}\\" if is_first else continued
    yield from (*_head(table), r"\endfirsthead", continued, *_head(table), r"\endhead")
    yield from (r"\bottomrule", r"\endfoot", *_body(table), r"\end{longtable}")
    if is_last and table.note:
        yield rf"\noindent{_note(table)}\par"
    yield r"\endgroup"


def _note(table: JournalTable) -> str:
    return rf"\parbox{{\linewidth}}{{\footnotesize\emph{{Note.}} {escaped(table.note)}}}"


def _text_widths(table: JournalTable) -> list[float]:
    return [width - GAP + 0.01 for width in _widths(table)]


def _column_types(table: JournalTable) -> str:
    def type_of(k: int, width: float) -> str:
        if not table.columns[k].is_text:
            return "r"
        if all(width_of(x) <= width for x in (table.columns[k].heading, *table.cells(k))):
            return "l"
        return rf">{{\raggedright\arraybackslash}}p{{{_EM * width:.1f}em}}"

    return f"@{{}}{''.join(type_of(k, x) for k, x in enumerate(_text_widths(table)))}@{{}}"


def _head(table: JournalTable) -> Iterator[str]:
    yield r"\toprule"
    if table.spans:
        yield _row([rf"\multicolumn{{{n}}}{{c}}{{{escaped(text)}}}" for text, n in table.spans])
        end, rules = 0, ""
        for text, count in table.spans:
            end += count
            rules += rf"\cmidrule(l){{{end - count + 1}-{end}}}" if text else ""
        yield rules
    yield _row(
        [
            escaped(x.heading)
            if x.is_text or width_of(x.heading) <= width
            else rf"\parbox[b]{{{_EM * width:.1f}em}}{{\raggedleft {escaped(x.heading)}\strut}}"
            for x, width in zip(table.columns, _text_widths(table), strict=True)
        ]
    )
    yield r"\midrule"


def _body(table: JournalTable) -> Iterator[str]:
    decimals = [
        "" if x.is_text else max(map(_decimals, table.cells(k)), key=len, default="")
        for k, x in enumerate(table.columns)
    ]
    for k, line in enumerate(table.lines):
        if line.kind != "section":
            yield _row([_cell(line, j, longest) for j, longest in enumerate(decimals)])
            continue
        heading = rf"\emph{{{escaped(line.cells[0])}}}"
        yield from [r"\addlinespace"] * bool(k)
        yield _row([rf"\multicolumn{{{len(table.columns)}}}{{@{{}}l}}{{{heading}}}"])


def _decimals(number: str) -> str:
    return "".join(number.partition(".")[1:])


def _cell(line: Line, column: int, longest_decimals: str) -> str:
    """A number with fewer decimals than its column is padded, so that the points line up."""
    text = escaped(line.cells[column])
    if column in line.bold:
        text = rf"\textbf{{{text}}}"
    if text and (lacking := longest_decimals[len(_decimals(line.cells[column])) :]):
        text += rf"\phantom{{{escaped(lacking)}}}"
    if column == 0 and line.kind == "total":
        return rf"\emph{{{text}}}"
    return rf"\quad {text}" if column == 0 and line.kind == "indented" else text


def _row(cells: Sequence[str]) -> str:
    return rf"{' & '.join(cells)} \\"
