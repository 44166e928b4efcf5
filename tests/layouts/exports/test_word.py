"""The Word document, read back."""

import base64
import io
import re
import zipfile

import docx
import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image

from ca_cli import main
from ca_core import InputError, Table
from ca_core.data.dataset import Dataset
from ca_io.examples import EXAMPLES, example_dataset
from ca_study.compute.scheduler import Scheduler
from ca_study.methods import METHODS
from ca_study.run import run
from ca_study.settings import validate
from ca_study.study import Study
from layouts.exports.paper_maps import figures_apart, maps_apart
from layouts.exports.word.document import word_document
from layouts.exports.word.figure import read_drawings
from tests.study.methods.multiple.test_group_comparison import tea, tea_dataset
from tests.support import as_csv, random_table, survey_study

SVG = '<svg xmlns="http://www.w3.org/2000/svg"/>'


def analysed(study):
    return study, run(study.dataset, study.settings, Scheduler())


def example(name, **settings):
    given = EXAMPLES[name]
    return analysed(Study(given.title, example_dataset(name), validate(given.settings | settings)))


def drawing(**changes):
    png = io.BytesIO()
    Image.new("RGB", (8, 8)).save(png, "PNG")
    encoded = base64.b64encode(png.getvalue()).decode()
    return {"width": 340.16, "height": 420, "svg": SVG, "png": encoded} | changes


def opened(study, analysis, *drawings):
    return docx.Document(io.BytesIO(word_document(study, analysis, read_drawings([*drawings]))))


def tables_of(document):
    """The cells of each table, by its caption."""
    captions = [x.text for x in document.paragraphs if x.style.name == "Table Caption"]
    cells = ([[x.text for x in row.cells] for row in table.rows] for table in document.tables)
    return dict(zip(captions, cells, strict=True))


def titled(document, words):
    (table,) = (cells for title, cells in tables_of(document).items() if words in title)
    return table


@pytest.mark.parametrize("method", METHODS)
def test_every_method_gets_a_paper_with_a_few_numbered_tables(method):
    document = opened(*example(METHODS[method].example, method=method), drawing())
    headings = [x.text for x in document.paragraphs if x.style.name == "Heading 1"]
    assert headings == ["Methods", "Results", "References", "To cite the software"]
    tables = tables_of(document)
    assert 3 <= len(tables) <= 8
    assert [x.partition(".")[0] for x in tables] == [f"Table {k + 1}" for k in range(len(tables))]
    assert document.element.xml.count("SEQ Table") == len(tables)
    for table in document.tables:
        assert table.style.name == "Journal Table" and table.rows[0]._tr.xpath(".//w:tblHeader")
    cells = " ".join(x for table in tables.values() for row in table for x in row)
    assert not re.search(r"_|\bnan\b|(?<!\w)-\d", cells)
    bookmarks = set(document.element.xpath("//w:bookmarkStart/@w:name"))
    assert set(re.findall(r"REF (\w+)", document.element.xml)) <= bookmarks


def test_tea_has_factominers_numbers_with_the_signs_of_the_map():
    """MCA(tea, quanti.sup = 19, quali.sup = 20:36) in FactoMineR 2.13."""
    for flip, coordinate, value in [(False, "0.15", "3.16"), (True, "−0.15", "−3.16")]:
        analysis = tea(view="categories", flip_x=flip)
        document = opened(Study("tea", tea_dataset(), analysis.settings), analysis)
        assert titled(document, "Eigenvalues")[2][:3] == ["1", "0.148", "9.9"]
        women = next(x for x in titled(document, "Supplementary answers") if x[1] == "F")
        assert women == ["sex", "F", "178", "59.3", coordinate, "−0.11", value, "−2.28"]
        (on_map,) = analysis.maps[0].find(["sex: F"])
        assert_allclose(on_map.xy[0], float(coordinate.replace("−", "-")), atol=0.005)


def test_a_crowded_survey_has_a_figure_for_its_supplementary_answers():
    names = [*tea_dataset().data.variables]
    analysis = tea(view="categories", questions=names[:13], supplementary_variables=names[13:])
    active, supplementary = maps_apart(analysis)
    assert [x.variable for x in active.sets] == names[:13]
    assert active.sets + supplementary.sets == analysis.maps[0].sets
    assert all(x.supplementary for x in supplementary.sets)
    assert not any('"Supplementary"' in x for x in figures_apart(analysis))  # in a legend
    study = Study("tea", tea_dataset(), analysis.settings)
    document = opened(study, analysis, drawing(), drawing())
    captions = [x.text for x in document.paragraphs if x.style.name == "Caption"]
    assert len(document.inline_shapes) == 2 and captions[1].startswith("Figure 2. Supplementary")
    assert not maps_apart(example("election")[1])


def test_a_group_has_no_adjusted_rates_and_is_set_against_the_overall_axes():
    document = opened(*example("election", within={"Vote": ["Dole"]}))
    assert set(titled(document, "Eigenvalues")[0]) == {"", "Variance (%)"}
    assert titled(document, "Cosines")[0][1].startswith("Overall")


def test_a_link_prints_the_tables_of_its_cases():
    study = survey_study(weighted=True, method="mca", weight="weight")
    whole, linked = (tables_of(opened(*analysed(x))) for x in (study, study.without_cases()))
    assert list(whole.items())[:4] == list(linked.items())[:4]


def test_the_figure_is_an_svg_over_a_png_at_its_true_size():
    document = opened(*example("hair_eye"), drawing(notes=["The map is zoomed in."]))
    (shape,) = document.inline_shapes
    assert round(shape.width.mm, 1) == 90.0
    assert "it runs from black hair to blond hair" in shape._inline.docPr.get("descr")
    (key,) = shape._inline.xpath(".//*[local-name()='svgBlip']/@r:embed")
    assert document.part.related_parts[key].blob.decode() == SVG
    note = next(x.text for x in document.paragraphs if x.style.name == "Note")
    assert "n\xa0=\xa0592" in note and note.endswith("The map is zoomed in.")


@pytest.mark.parametrize(
    "fault", [{"svg": "<p>"}, {"svg": "<p/>"}, {"png": "AAAA"}, {"width": 5e3}]
)
def test_a_damaged_figure_is_refused(fault):
    with pytest.raises(InputError, match=f"figure's {next(iter(fault))}"):
        read_drawings([drawing(**fault)])


def test_labels_stay_text_and_a_wide_table_is_split_without_loss():
    rows = ["מפלגה 2019", "<w:b/> & co", "a\x01b", *(f"row {k}" for k in range(12))]
    columns = [f"Internationalisation {k}" for k in range(12)]
    counts = np.arange(100, 280.0).reshape(15, 12)
    table = Table(counts, (rows, columns), ("party", "topic"))
    document = opened(*analysed(Study("odd\x02name", Dataset(table, "counts"), validate({}))))
    first = document.tables[0]
    assert [x.cells[0].text for x in first.rows[2:5]] == ["מפלגה 2019", "<w:b/> & co", "a b"]
    assert len(first.rows[2]._tr.xpath("w:tc[1]//w:bidi | w:tc[1]//w:rtl")) == 2
    parts = 1 + sum(x.text == "Table 1 (continued)" for x in document.paragraphs)
    body = (row for table in document.tables[:parts] for row in table.rows[2:])
    assert parts > 1
    assert sorted(int(x.text) for row in body for x in row.cells[1:]) == list(range(100, 280))
    assert document.core_properties.title == "odd name"


def test_the_same_study_gives_the_same_bytes():
    first, second = (word_document(*example("hair_eye")) for _ in range(2))
    assert first == second
    assert {x.date_time[0] for x in zipfile.ZipFile(io.BytesIO(first)).infolist()} == {1980}


def test_the_command_writes_it_and_says_that_it_has_no_figure(tmp_path, capsys):
    source, paper = tmp_path / "table.csv", tmp_path / "paper.docx"
    source.write_bytes(as_csv(random_table(0, 5, 4).counts))
    assert not main(["analyse", str(source), "--output", str(paper)])
    assert "The document has no figure" in capsys.readouterr().err
    document = docx.Document(paper)
    assert document.tables and not document.inline_shapes
    assert any(x.text.startswith("[The document has no figure") for x in document.paragraphs)
