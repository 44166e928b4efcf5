"""Long, wide and Matrix Market files become sparse tables with the cells that they hold."""

import gzip
import io
import json
import tracemalloc
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.io import mmwrite

from ca_cli import main
from ca_core.data.sparse import SparseTable
from ca_io import read_table
from ca_io.reader import preview
from tests.io.helpers import lines, note, read, refusal, xlsx
from tests.support import EXAMPLES

RNG = np.random.default_rng(0)
CELLS = RNG.integers(1, 30, (70, 90)) * (RNG.random((70, 90)) < 0.1)
TEXTS, WORDS = [f"text {k}" for k in range(70)], ["total", *(f"w{k}" for k in range(89))]
AUTHORS = [("Ann", "Bo", "Cy")[k % 3] for k in range(70)]
LONG = [[TEXTS[i], WORDS[j], CELLS[i, j]] for i, j in zip(*np.nonzero(CELLS), strict=True)]
WIDE = [["text", *WORDS], *([x, *line] for x, line in zip(TEXTS, CELLS.tolist(), strict=True))]
BANNER = "%%MatrixMarket matrix coordinate integer general\n"


@pytest.fixture
def small_limit(monkeypatch):
    monkeypatch.setattr("ca_core.data.table.MAX_TABLE_CELLS", 1_000)


def assert_the_cells(table, cells=CELLS):
    assert isinstance(table, SparseTable)
    ordered = table.select(0, TEXTS).select(1, WORDS)
    assert ordered.shape == table.shape
    assert_array_equal(ordered.matrix.toarray(), cells)


def changed(rows, line, column, text):
    return [
        [text if (i, j) == (line, column) else x for j, x in enumerate(row)]
        for i, row in enumerate(rows)
    ]


def matrix(cells, **options):
    file = io.BytesIO()
    mmwrite(file, cells, **options)
    return file.getvalue()


def zipped(**files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr("corpus/" + name.replace("_", "."), content)
    return file.getvalue()


MATRIX = matrix(sparse.coo_array(CELLS))


@pytest.mark.usefixtures("small_limit")
class TestPastTheDenseLimit:
    def test_a_long_file(self):
        reading = read(lines([["text", "word", "n"], *LONG]))
        assert_the_cells(reading.table)
        assert f"kept sparse, as its {len(LONG)} cells" in reading.summary

    def test_a_long_file_with_each_texts_author(self):
        rows = [[text, AUTHORS[TEXTS.index(text)], *rest] for text, *rest in LONG]
        reading = read(lines([["text", "author", "word", "n"], *rows]))
        assert_the_cells(reading.table)
        (facts,) = reading.dataset.annotations
        assert facts.of(TEXTS).columns[0].values == tuple(AUTHORS)

    def test_one_line_for_each_word_used(self):
        used = [[text, word] for text, word, times in LONG for _ in range(times)]
        assert_the_cells(read(lines([["text", "word"], *used])).table)

    def test_a_missing_count_in_a_long_file(self):
        content = lines([["text", "word", "n"], *changed(LONG, 4, 2, "NA")])
        error = refusal(content)
        assert error.cell == (5, 2)
        assert read(content, **error.offers[0][1]).table.n == CELLS.sum() - LONG[4][2]

    @pytest.mark.parametrize("options", [{}, {"shape": "crosstab"}])  # as a grid, or line by line
    def test_a_wide_file_with_a_title_an_author_and_totals(self, options):
        rows = [
            [x[0], author, *x[1:], sum(x[1:])] for x, author in zip(WIDE[1:], AUTHORS, strict=True)
        ]
        last = ["All", "", *CELLS.sum(axis=0), CELLS.sum()]
        content = lines([["Word counts"], [], ["text", "author", *WORDS, "Sum"], *rows, last], ";")
        reading = read(content.replace(";0;", ";;"), **options)
        assert_the_cells(reading.table)
        assert reading.table.variables[0] == "text"
        assert reading.dataset.annotations[0].columns[0].values == tuple(AUTHORS)
        assert note(reading, "Set aside as totals: the row All and the column Sum.")

    @pytest.mark.parametrize("suppressed", [None, "missing"])
    @pytest.mark.parametrize("is_wide", [True, False])
    def test_a_suppressed_count_can_only_be_read_as_0(self, is_wide, suppressed):
        long = [["text", "word", "n"], *changed(LONG, 4, 2, "<5")]
        content = lines(changed(WIDE, 66, 3, "<5") if is_wide else long)
        options = {"shape": "crosstab" if is_wide else "long", "suppressed": suppressed}
        error = refusal(content, **options)
        (way,) = [change for _, change in error.offers if change.get("suppressed") == "zero"]
        lost = CELLS[65, 2] if is_wide else LONG[4][2]
        assert read(content, **options | dict(way)).table.n == CELLS.sum() - lost

    def test_a_wide_workbook(self):
        assert_the_cells(read(xlsx(S=WIDE)).table)

    def test_as_r_writes_it_with_decimal_commas(self):
        rows = [[f'"{x[0]}"', *(f"{y / 4:.2f}".replace(".", ",") for y in x[1:])] for x in WIDE[1:]]
        reading = read(lines([[f'"{x}"' for x in WORDS], *rows], "\t"), shape="crosstab")
        assert_the_cells(reading.table, CELLS / 4)
        assert reading.dataset.cells == "amounts"

    @pytest.mark.parametrize(("text", "said"), [("12x", "is not a number"), ("NA", "missing")])
    def test_a_bad_cell_is_named_and_can_be_corrected(self, text, said):
        content = lines(changed(WIDE, 66, 3, text))
        error = refusal(content, shape="crosstab")
        assert error.cell == (66, 3) and said in str(error) and "text 65, w1" in str(error)
        fix = ((66, 3, str(CELLS[65, 2])),)
        assert_the_cells(read(content, shape="crosstab", corrections=fix).table)

    def test_a_wide_file_that_is_cut_short(self):
        assert "cut short" in str(refusal(lines(WIDE)[:-40], shape="crosstab"))

    @pytest.mark.parametrize("options", [{}, {"shape": "crosstab"}])
    def test_a_year_and_a_subtotal_are_set_aside_as_in_a_small_table(self, options):
        rows = [[*x, 1900 + k % 9 if k else "year"] for k, x in enumerate(WIDE)]
        rows.insert(21, ["Subtotal", *CELLS[:20].sum(axis=0), ""])
        reading = read(lines(rows), **options)
        assert_the_cells(reading.table)
        assert reading.dataset.annotations[0].columns[0].values[:2].tolist() == [1901, 1902]
        undo = note(reading, "the column year").undo
        assert undo == {"column_roles": {"92": "count"}}
        assert read(lines(rows), **options, **undo).table.columns[-1] == "year"


def test_a_wide_file_never_takes_the_memory_of_its_cells():
    size = 2_400
    rows = (f"d{i},{'0,' * i}3{',0' * (size - i - 1)}\n" for i in range(size))
    content = (",".join(["", *(f"w{j}" for j in range(size))]) + "\n" + "".join(rows)).encode()
    tracemalloc.start()
    table = read(content).table
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (table.matrix != 3 * sparse.eye_array(size)).nnz == 0
    assert peak < 4 * size**2  # half of the table as floats, with the file's text in it


SYMMETRIC = CELLS[:, :70] + CELLS[:, :70].T


@pytest.mark.parametrize(
    ("cells", "content"),
    [
        (CELLS, MATRIX),
        (CELLS, gzip.compress(MATRIX)),
        (CELLS, MATRIX.replace(b"\n", b"\r\n").rstrip()),
        (CELLS, MATRIX.rstrip() + b" "),
        (CELLS / 8, matrix(sparse.coo_array(CELLS / 8), comment="eighths")),
        (CELLS, matrix(CELLS)),
        (CELLS > 0, matrix(sparse.coo_array(CELLS), field="pattern")),
        (SYMMETRIC, matrix(sparse.coo_array(SYMMETRIC), symmetry="symmetric")),
        (SYMMETRIC, matrix(SYMMETRIC, symmetry="symmetric")),
    ],
    ids=range(9),
)
def test_matrix_market_as_scipy_writes_it(cells, content):
    reading = read(content)
    assert_array_equal(reading.table.matrix.toarray(), cells)
    assert note(reading, "the rows are numbered and the columns are numbered")


def test_naming_one_variable_does_not_turn_the_matrix():
    assert "both variables" in str(refusal(MATRIX, variables=("row",)))
    assert read(MATRIX, variables=("column", "row")).table.shape == CELLS.T.shape


def test_label_files_are_matched_by_their_lengths():
    texts = lines([["title", "author"], *zip(TEXTS, AUTHORS, strict=True)])
    content = zipped(
        vocab_txt_gz=gzip.compress("\n".join(WORDS).encode()),
        README_txt="About",
        counts_mtx_gz=gzip.compress(MATRIX),
        about_csv=texts,
    )
    reading = read(content)
    assert_the_cells(reading.table)
    assert reading.table.variables == ("title", "word")
    assert reading.dataset.annotations[0].columns[0].values == tuple(AUTHORS)
    assert preview(content).cells[2][:3] == ("70", "90", str(len(LONG)))


def test_a_square_matrix_says_when_its_label_files_could_be_swapped():
    square, (one, other) = (
        matrix(sparse.coo_array(CELLS[:, :70])),
        map("\n".join, (TEXTS, WORDS[:70])),
    )
    assert note(read(zipped(m_mtx=square, a_txt=one, b_txt=other)), "other way round would fit")
    named = read(zipped(m_mtx=square, columns_txt=other, rows_txt=one))
    assert named.table.rows == tuple(TEXTS) and "other way" not in named.notes[0].text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (BANNER + "2 2 3\n1 1 4\n2 2 5\n", "should list 3 cells, and lists 2. It seems to be cut"),
        (BANNER + "2 2 1\n1 1 4\n2 2 5\n", "should list 1 cells, and lists 2"),
        (BANNER + "2 2 2\n1 1 4\n0 1 5\n", "Line 4 of The file, “0 1 5”, needs a row from 1 to 2"),
        (BANNER + "2 2 2\n1 1 4,5\n2 2 5\n", "Line 3 of The file, “1 1 4,5”, has a value that"),
        (BANNER + "2 2 2\n1 1 4\n2 2 nan\n", "has no finite value"),
        (BANNER + "2 2 2\n1 1\n2 2 5\n", "should hold only: row, column, value"),
        (BANNER + "2 2\n", "lacks the line that gives"),
        (BANNER + "9 9 25000001\n", "limit of 25,000,000 cells that are not zero"),
        (BANNER + "2000000 9 1\n1 1 1\n", "limit is 1,000,000 together"),
        (BANNER.replace("integer", "complex") + "2 2 0\n", "real numbers"),
        (gzip.compress(MATRIX)[:-50], "damaged or cut short"),
        (zipped(m_mtx=MATRIX, words_txt="a\nb\n"), "words.txt has 2 lines, and m.mtx has 70 rows"),
        (zipped(m_mtx=MATRIX, n_mtx=MATRIX), "holds 2"),
    ],
    ids=range(13),
)
def test_a_bad_matrix_says_where(content, message):
    assert message in str(refusal(content))


@pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_a_matrix_packed_by_a_method_with_no_bound_on_memory_is_refused(method):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        archive.writestr("m.mtx", MATRIX)
    assert "packed in an unusual way" in str(refusal(file.getvalue()))


def test_a_small_archive_cannot_unpack_to_any_size(monkeypatch):
    monkeypatch.setattr("ca_io.limits.MAX_UNPACKED_BYTES", 2**20)
    large = gzip.compress(MATRIX + b" " * 2**21)
    for content in (large, zipped(m_mtx_gz=large), zipped(m_mtx=MATRIX + b" " * 2**21)):
        assert "unpacks to more than the limit of 1 MB" in str(refusal(content))


def test_label_files_are_found_beside_the_matrix_or_named(tmp_path, capfd):
    files = {"corpus.mtx": MATRIX.decode(), "corpus_words.txt": "\n".join(WORDS)}
    files |= {"corpus.rows": "\n".join(TEXTS), "rows.txt": "of\nanother"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    with pytest.warns(UserWarning, match="rows are labelled by corpus.rows and the columns are"):
        assert_the_cells(read_table(tmp_path / "corpus.mtx"))
    assert main(["analyse", *(str(tmp_path / name) for name in list(files)[:3]), "--json"]) == 0
    assert json.loads(capfd.readouterr().out)["summary"]["n"] == CELLS.sum()


def test_a_small_table_of_words_with_its_writers_last_is_no_file_of_cases():
    reading = read((EXAMPLES / "letters.csv").read_bytes())
    assert (reading.table.variables, reading.table.shape) == (("letter", "word"), (80, 188))
    assert [column.name for column in reading.dataset.annotations[0].columns] == ["writer"]
