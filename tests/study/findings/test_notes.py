import numpy as np
import pytest

from ca_core import Table
from ca_io import example
from ca_study import analyse
from ca_study.run import run
from ca_study.settings import validate
from tests.support import random_table, structured_counts


def test_a_rare_category_that_takes_over_an_axis_is_pointed_out():
    counts = np.vstack([100 + structured_counts(0, 8, 5), [0, 0, 0, 0, 40]])
    counts[:-1, -1] = 1
    notes = run(Table(counts), validate({})).notes
    note = next(x for x in notes if x.text.startswith("The rare category row 9"))
    assert [offer.label for offer in note.offers] == [
        "Make them supplementary",
        "Use taxicab CA",
        "Lower β to ½",
    ]


def test_resampling_is_withheld_with_a_reason_where_cells_are_not_counts():
    table = example("hair_eye")
    for cells, more in [(Table(table.counts / 3), {}), (table, {"constant": 1})]:
        results = analyse(cells, regions=True, axes_test=True, **more)
        assert not {"regions", "axes_test"} & set(results.tables)
        assert "p_value" not in results.summary
        assert any(note.startswith("No tests or confidence regions") for note in results.notes)


def test_unequal_totals_suggest_rescaling_which_removes_their_trace():
    counts = example("hair_eye").counts
    table = Table(np.dstack([counts, 4 * counts]))
    assert "4.00 times" in " ".join(analyse(table, method="matched").notes)
    assert analyse(table, method="matched", equal_totals=True).notes[0] == "No difference."


@pytest.mark.parametrize(
    ("table", "chosen", "note"),
    [
        (
            Table(np.outer([1, 4, 30], [2, 5, 40]), ["abc"] * 2),
            {"method": "square"},
            "without any association",
        ),
        (
            Table(np.dstack([np.outer([1, 4, 30], [2, 5])] * 2)),
            {"method": "matched"},
            "100% of the common",
        ),
        (
            Table(random_table(0, 4, 4).counts * (1 - np.eye(4)), ["abcd"] * 2),
            {"method": "square"},
            "diagonal is blank",
        ),
        (
            Table(random_table(0, 3, 3, 2).counts, ["abc", "xyz", [2020, 2010]]),
            {"method": "matched"},
            "run backwards",
        ),
        (example("hair_eye"), {"plane": [1, 7]}, "no map of axes 1 and 7"),
        (example("hair_eye"), {"left_out": {"eye": ["blue"]}}, "Left out: blue (eye)"),
        (Table(1 + 30 * np.stack([np.eye(2)] * 3)), {"method": "nsca3"}, "predicts nothing"),
        (random_table(0, 3, 3, 3, mean=1), {"method": "ca3"}, "expected counts are below 5"),
        (example("hair_eye"), {"view": "globe"}, "no view globe"),
        (example("mobility"), {"method": "square", "axes_test": True}, "axes_test does not apply"),
    ],
)
def test_what_could_mislead_gets_a_note(table, chosen, note):
    assert note in " ".join(analyse(table, **chosen).notes)
