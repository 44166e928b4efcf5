"""What each gesture on the screen that checks a file does to its reading."""

from dataclasses import replace

import numpy as np
import orjson
import pandas as pd
import pytest

from ca_core import InputError
from ca_host.config import Config
from ca_host.store import Store
from ca_io.results import Offered
from ca_study.compute.sizes import are_large_files
from ca_study.intake import loading, orders
from ca_study.storage import study_file
from ca_study.storage.repository import Repository
from callbacks import intake, previewing, tasks
from callbacks.loading import _load
from tests.support import DATA, as_csv, structured_counts

VOTES = """Results by ward
Ward,Electors,Red,Green,Blue,Area
Ash,1850,74,503,60,12
Elm,4714,1128,652,449,30
Oak,1713,336,228,84,17
Yew,2819,515,640,139,9
Postal,900,20,30,40,0
"""
VOTED = [[74, 503, 60], [1128, 652, 449], [336, 228, 84], [515, 640, 139]]
PARTIES = ("Red", "Green", "Blue")


def survey():
    rng = np.random.default_rng(1)
    answers = {x: rng.choice([f"{x} {k}" for k in "abc"], 90) for x in ("sex", "age", "job", "pet")}
    ticks = {x: rng.integers(0, 2, 90) for x in ("tea", "milk")}
    return pd.DataFrame(answers | ticks | {"factor": rng.integers(1, 40, 90)}).to_csv(index=False)


@pytest.fixture
def repository(tmp_path):
    return Repository(Store(Config(data_dir=tmp_path)))


def part(repository, text, name="t.csv", **options):
    data = text.encode() if isinstance(text, str) else text
    return {"name": name, "file": repository.hold_file(data), "options": options}


class Screen:
    def __init__(self, repository, **check):
        self.repository, self.reply = repository, {"check": check}
        self.change()

    def change(self, **change):
        request = self.reply["check"] | {"change": change or None}
        reply = tasks.preview_file(self.repository, request, self.repository.scheduler())
        self.reply = orjson.loads(orjson.dumps(reply, lambda x: x.to_plotly_json()))
        return self

    def drag(self, lines, columns):
        return self.change(block={"lines": lines, "columns": columns})

    def give(self, role, *numbers, axis="columns"):
        return self.change(roles={"axis": axis, "runs": [[x, x] for x in numbers], "role": role})

    def roles(self, axis="columns"):
        return [x["role"] for x in self.reply["grid"][axis]]

    def said(self, slot="preview-outcome"):
        return str(self.reply["slots"][slot])

    def confirmed(self):
        assert self.reply["load"], self.said("preview")
        files = orders.LoadOrder(**self.reply["load"])
        loaded = loading.load(orders.files_of(self.repository, files.parts))
        facts = orders.files_of(self.repository, files.annotations or [])
        return loading.with_annotations(loaded, facts).study.dataset


@pytest.fixture
def show(repository):
    return lambda text, **x: Screen(repository, parts=[part(repository, text, survey="auto", **x)])


@pytest.mark.parametrize("given", [{}, {"shape": "cases"}, {"header_row": 0}, {"header_row": 4}])
def test_a_drag_counts_its_block_however_the_file_was_read(show, given):
    dataset = show(VOTES, **given).drag([3, 6], [3, 5]).confirmed()
    assert dataset.table.labels == (("Ash", "Elm", "Oak", "Yew"), PARTIES)
    assert dataset.table.counts.tolist() == VOTED
    assert [x.name for x in dataset.annotations[0].columns] == ["Electors", "Area"]


def test_a_drag_may_take_in_the_headings_and_the_row_names(show):
    table = (
        show("town,2001,2011,note\na,1,9,x\nb,7,2,y\nc,4,4,z\n").drag([1, 4], [1, 3]).confirmed()
    )
    assert table.table.labels == (("a", "b", "c"), ("2001", "2011"))


def test_a_drag_over_a_later_table_takes_the_headings_above_it(show):
    text = "x,a,b\nu,1,9\nv,7,2\n\ny,c,d\np,3,8\nq,6,1\n"
    assert show(text).drag([6, 7], [2, 3]).confirmed().table.labels == (("p", "q"), ("c", "d"))


def test_a_drag_over_two_pages_skips_their_headings(show):
    text = "x,a,b\nu,1,9\nv,7,2\n\nx,a,b\np,3,8\nq,6,1\nr,2,2\n"
    assert show(text).drag([2, 8], [2, 3]).confirmed().table.rows == tuple("uvpqr")


@pytest.mark.parametrize(
    "name", ["acs_moe.csv", "banner_letters.csv", "n_pct_suffix.csv", "spss_count_percent.tsv"]
)
def test_a_drag_over_what_is_counted_changes_nothing(show, name):
    screen = show((DATA / "exports" / name).read_bytes())
    before, grid = screen.confirmed().table, screen.reply["grid"]
    lines = [x["number"] for x in grid["lines"] if x["role"] == "data"]
    columns = [x["number"] for x in grid["columns"] if x["role"] == "count"]
    after = screen.drag([lines[0], lines[-1]], [columns[0], columns[-1]]).confirmed().table
    assert (after.variables, after.labels, after.n) == (before.variables, before.labels, before.n)


def test_numbers_beside_a_drag_name_the_rows_if_nothing_else_does(show):
    screen = show("level,a,b\n9,1,9\n7,7,2\n4,4,4\n", label_columns=0, shape="crosstab")
    assert screen.drag([2, 4], [2, 3]).confirmed().table.rows == ("9", "7", "4")


@pytest.mark.parametrize("size", [(6, 2000), (5000, 6)])
def test_a_drag_reaches_across_the_cells_that_are_not_on_show(show, size):
    counts = np.random.default_rng(0).integers(1, 30, size)
    screen = show(as_csv(counts))
    last = [screen.reply["grid"][axis][-1]["number"] for axis in ("lines", "columns")]
    assert last == [size[0] + 1, size[1] + 1]
    table = screen.drag([3, last[0] - 1], [3, last[1] - 1]).confirmed().table
    assert np.array_equal(table.counts, counts[1:-1, 1:-1])


def test_more_of_a_wide_file_can_be_seen(show):
    screen = show(as_csv(np.random.default_rng(0).integers(1, 30, (4, 500))))
    widths = [len(screen.change(more="columns").roles()) for _ in range(2)]
    assert widths == [108, 324]
    assert not screen.reply["grid"]["canGrow"]["columns"]


def test_a_change_keeps_the_earlier_ones(show):
    screen = show(VOTES).give("annotation", 2, 6).give("count", 3, 4, 5)
    screen.give("ignored", 7, axis="lines").change(cell={"line": 3, "column": 3, "text": "75"})
    table = screen.change(options={"decimal": "."}).confirmed().table
    assert (table.columns, table.n) == (PARTIES, np.sum(VOTED) + 1)


def test_totals_can_be_kept_and_set_aside_again(show):
    screen = show((DATA / "files" / "totals.csv").read_bytes())
    shapes = [
        screen.change(options={"totals": x}).confirmed().table.shape for x in ("keep", "auto")
    ]
    assert shapes == [(5, 5), (4, 4)]


def test_every_way_past_a_refusal_is_offered_and_can_be_changed_later(show):
    screen = show("eye,a,b,c\nu,11,*,30\nv,7,20,*\nw,14,9,8\n")
    assert "Suppressed cells" not in screen.said("preview-options")
    assert screen.said("preview").count('{"suppressed": ') == 2
    assert screen.change(options={"suppressed": "zero"}).confirmed().table.n == 99
    assert "Suppressed cells" in screen.said("preview-options")


def test_new_row_names_make_a_fact_of_the_old(show):
    dataset = show(VOTES).drag([3, 6], [3, 5]).give("label", 6).confirmed()
    assert dataset.table.rows == ("12", "30", "17", "9")
    assert "Ward" in [x.name for x in dataset.annotations[0].columns]


@pytest.mark.parametrize(
    "change",
    [
        {"options": {"count": "factor"}},
        {"roles": {"axis": "columns", "runs": [[7, 7]], "role": "weight"}},
    ],
)
def test_a_survey_stays_one_when_it_is_given_a_weight(show, change):
    screen = show(survey()).change(**change)
    assert "as a survey: 90 respondents" in screen.said()
    assert screen.confirmed().data.weight_name == "factor"
    assert screen.change(options={"count": ""}).confirmed().data.weights is None


def test_ticks_can_be_marked_a_column_at_a_time(show):
    screen = show(survey())
    offered = screen.reply["grid"]["roles"]
    assert "cannot be read as ticks" in screen.give("tick", 5).said("preview")
    assert (screen.reply["grid"]["roles"], screen.reply["load"]) == (offered, None)
    (question,) = screen.give("tick", 6).confirmed().data.ticks
    assert len(question.variables) == 2


def test_a_role_brings_the_shape_that_it_needs(show):
    counts = [31, 4, 17, 52, 9, 26]
    text = "a,b,c\n" + "".join(f"{k % 2 + 1},{k % 3 + 1},{n}\n" for k, n in enumerate(counts))
    screen = show(text, shape="crosstab", label_columns=0)
    assert screen.give("variable", 1, 2).confirmed().table.shape == (2, 3)
    assert "a long table with counts in c" in screen.said()
    assert screen.reply["title"] == "Is this how your file is laid out?"
    assert "one row per case, weighted by c" in screen.give("weight", 3).said()
    assert screen.give("count", 1, 2).confirmed().table.columns == ("a", "b")
    assert screen.reply["title"] == "Are these your counts?"


def test_two_lines_become_the_headings(show):
    text = "title,,,,\n,m,m,f,f\nx,old,young,old,young\nu,1,9,3,4\nv,7,2,5,5\n"
    screen = show(text, header_row=3, header_rows=1).give("header", 2, 3, axis="lines")
    assert screen.confirmed().table.shape == (2, 2, 2)


def test_a_selection_outside_the_file_is_refused(show):
    assert "not in the file" in show(VOTES).drag([1, 10**12], [1, 2]).said("preview")


def test_a_request_must_name_one_of_its_files(repository):
    with pytest.raises(InputError, match="not among those given"):
        Screen(repository, parts=[part(repository, VOTES)], part=1)


def test_a_matrix_offers_only_what_can_be_changed(show):
    screen = show("%%MatrixMarket matrix coordinate integer general\n2 2 3\n1 1 4\n1 2 2\n2 2 5\n")
    grid, menus = screen.reply["grid"], screen.said("preview-options")
    assert (grid["roles"], grid["editable"]) == ({"lines": [], "columns": []}, False)
    assert "Totals" in menus and "Decimal mark" not in menus


SITES = "site,a,b,c\nA,1,9,3\nB,7,2,5\nC,4,4,8\n"
FACTS = "p,q,r,s,name,pH\n1,x,5,k,A,6.1\n2,y,6,k,B,7\n3,x,9,m,CC,5.5\n"


def test_a_file_of_facts_is_put_right_on_the_same_screen(repository):
    files = {"parts": [part(repository, SITES)], "annotations": [part(repository, FACTS)]}
    screen = Screen(repository, **files, facts=0)
    assert "No label" in screen.said("preview")
    screen.give("label", 5).give("ignored", 1, 2, 4)
    assert screen.reply["readings"][0]["title"] == "Facts for 2 of the 3 labels of site"
    assert screen.roles() == ["ignored", "ignored", "annotation", "ignored", "label", "annotation"]
    (facts,) = screen.change(cell={"line": 4, "column": 5, "text": "C"}).confirmed().annotations
    assert {x.name: list(x.values) for x in facts.columns} == {"r": [5, 6, 9], "pH": [6.1, 7, 5.5]}


def test_facts_that_do_not_match_lead_to_the_screen(repository):
    files = {"parts": [part(repository, SITES)], "annotations": [part(repository, FACTS)]}
    _, action = intake.read(repository, orders.LoadOrder(**files))["actions"][-1]
    assert Screen(repository, **action["preview"]).reply["title"] == "Are these your facts?"


@pytest.mark.parametrize(("width", "is_cut"), [(1000, False), (1200, True)])
def test_a_wide_file_of_facts_is_taken_up_to_a_limit_that_is_named(repository, width, is_cut):
    wide = pd.DataFrame(np.arange(3 * width).reshape(3, width), list("ABC")).add_prefix("f")
    files = {"parts": [part(repository, SITES)], "annotations": [part(repository, wide.to_csv())]}
    screen = Screen(repository, **files, facts=0)
    assert len(screen.confirmed().annotations[0].columns) == 1000
    assert ("first 1,000 of its 1,200 facts" in screen.said()) == is_cut


@pytest.fixture
def doubting(monkeypatch):
    """A reader that is unsure of files with "doubt" in their names, until totals are kept."""

    def doubtful(read):
        def read_with_doubt(data, options, *, name, **more):
            sure = "doubt" not in name or options.totals == "keep"
            readings = (Offered("As it is", "", {"totals": "keep"}),)
            return replace(read(data, options, name=name, **more), sure=sure, readings=readings)

        return read_with_doubt

    for module, name in [(loading, "read_file"), (intake, "read_file"), (previewing, "preview")]:
        monkeypatch.setattr(module, name, doubtful(getattr(module, name)))


def load(repository, monkeypatch, *files, **request):
    monkeypatch.setattr("callbacks.loading.client_address", lambda: "a visitor")
    return _load(repository, {"files": [part(repository, x, name) for name, x in files], **request})


@pytest.mark.usefixtures("doubting")
def test_each_unsure_wave_is_asked_about_in_turn(repository, monkeypatch):
    waves = [(name, SITES) for name in ("1 doubt.csv", "2.csv", "3 doubt.csv")]
    reply, asked = load(repository, monkeypatch, *waves), []
    while "check" in reply:
        assert "study" not in reply
        screen = Screen(repository, **reply["check"]).reply
        asked.append((screen["file"], screen["confirm"]))
        reply = load(repository, monkeypatch, **screen["load"])
    assert asked == [
        ("1 doubt.csv (file 1 of 3)", "Next file"),
        ("3 doubt.csv (file 3 of 3)", "Show the map"),
    ]
    assert repository.open(reply["study"]["table"]).study.table.shape == (3, 3, 3)


@pytest.mark.usefixtures("doubting")
@pytest.mark.parametrize(("heading", "is_alike"), [("Electors", True), ("Voters", False)])
def test_a_wave_with_the_same_headings_starts_from_the_last_answer(
    repository, monkeypatch, heading, is_alike
):
    waves = ("1 doubt.csv", VOTES), ("2 doubt.csv", VOTES.replace("Electors", heading))
    first = Screen(repository, **load(repository, monkeypatch, *waves)["check"])
    request = first.give("ignored", 3).give("ignored", 3, axis="lines").reply["load"]
    second = Screen(repository, **load(repository, monkeypatch, **request)["check"])
    assert (second.roles()[2] == "ignored", second.roles("lines")[2]) == (is_alike, "data")


@pytest.mark.usefixtures("doubting")
def test_an_unsure_wave_joins_the_study_on_show_once(repository, monkeypatch):
    study = load(repository, monkeypatch, ("sure.csv", SITES))["study"]
    check = load(repository, monkeypatch, ("doubt.csv", SITES), second=True, study=study)["check"]
    reply = load(repository, monkeypatch, **Screen(repository, **check).reply["load"], study=study)
    assert repository.open(reply["study"]["table"]).study.table.shape == (3, 3, 2)


@pytest.mark.usefixtures("doubting")
def test_waves_that_do_not_fit_are_asked_about_before_they_are_refused(repository, monkeypatch):
    reply = load(repository, monkeypatch, ("1.csv", SITES), ("2 doubt.csv", VOTES))
    assert reply["check"]["part"] == 1


def test_a_wide_file_is_read_by_a_job_however_few_its_bytes(repository):
    wide, narrow = (as_csv(np.ones(size, int)) for size in [(20, 60_000), (600, 2_000)])
    assert len(wide) < 4 * 2**20
    assert (are_large_files([wide]), are_large_files([narrow])) == (True, False)
    files = orders.LoadOrder(parts=[part(repository, as_csv(structured_counts(0, 200, 40)))])
    study = loading.load(orders.files_of(repository, files.parts)).study
    assert not are_large_files([study_file.encode(study)])
