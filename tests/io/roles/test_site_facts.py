"""Facts beside the species or the finds are set aside, wherever they stand."""

import numpy as np
import pandas as pd
import pytest

from ca_io.options import ReadOptions
from ca_io.reader import read_file
from tests.support import EXAMPLES

MEADOWS = pd.read_csv(EXAMPLES / "meadows.csv", index_col=0)
PLANTS = MEADOWS.iloc[:, 6:]
SOIL = MEADOWS[["pH", "altitude (m)", "management"]].rename(columns={"altitude (m)": "Altitude"})
PHASE = pd.Series(np.arange(48) // 12 + 1, MEADOWS.index, name="phase")
DEPTH = pd.Series(np.arange(48) % 17 + 3, MEADOWS.index, name="depth_cm")
GAPPY = SOIL.mask(np.eye(48, 3, dtype=bool))
LAYOUTS = {
    "before": (SOIL, PLANTS),
    "after": (PLANTS, SOIL, MEADOWS["moisture"].rename("Moisture (%)"), DEPTH.rename("Slope")),
    "between": (PLANTS.iloc[:, :9], SOIL, PLANTS.iloc[:, 9:]),
    "with blanks": (GAPPY, PLANTS),
    "cover": (SOIL, PLANTS / 2),
    "presence": (SOIL, PLANTS.clip(upper=1)),
    "unknown names": (DEPTH.rename("A1"), PHASE.rename("Wet"), SOIL["management"], PLANTS),
    "one unknown name": (DEPTH.rename("A1"), SOIL["management"], PLANTS),
    "phase and depth": (PHASE, DEPTH.rename("Depth"), PLANTS),
    "phase alone": (PLANTS, PHASE),
    "depth with a unit": (DEPTH, PLANTS),
}


def read(frame, **options):
    return read_file(frame.to_csv().encode(), ReadOptions(**options))


@pytest.mark.parametrize("numbered", [False, True])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_only_the_species_are_counted(layout, numbered):
    frame = pd.concat(LAYOUTS[layout], axis=1)
    if numbered:
        frame.index = pd.Index(range(101, 149), name="plot")
    parsed = read(frame, survey="auto")
    assert np.array_equal(parsed.table.counts, frame[PLANTS.columns])
    assert parsed.table.rows == tuple(map(str, frame.index))
    (facts,) = parsed.dataset.annotations
    assert [x.name for x in facts.columns] == [x for x in frame if x not in PLANTS]


def test_with_the_sites_across_the_facts_are_lines():
    parsed = read(pd.concat([SOIL, PLANTS], axis=1).T.rename_axis("species"))
    assert np.array_equal(parsed.table.counts, PLANTS.T)
    (facts,) = parsed.dataset.annotations
    assert facts.labels == tuple(SOIL.index)
    assert [list(x.values) for x in facts.columns] == SOIL.T.to_numpy().tolist()


def test_the_user_can_have_them_counted():
    frame = pd.concat([PHASE, PLANTS], axis=1)
    (note,) = (x for x in read(frame).notes if "phase" in x.text)
    assert read(frame, **note.undo).table.columns == tuple(frame)


def test_words_that_happen_to_name_measurements_are_counted():
    counts = np.random.default_rng(0).poisson(0.7, (30, 9))
    words = ["aspect", "canopy", "cat", "dog", "layer", "period", "sun", "tree", "wind"]
    frame = pd.DataFrame(counts, pd.Index([f"text {k}" for k in range(30)], name="doc"), words)
    assert read(frame).table.columns == tuple(words)


@pytest.mark.parametrize("graves", [[f"G{k}" for k in range(48)], range(1, 49), range(96, 0, -2)])
def test_a_lone_column_of_groups_after_the_names_is_a_fact(graves):
    frame = pd.concat([PHASE.map({1: "I", 2: "II", 3: "III", 4: "IV"}), PLANTS], axis=1)
    parsed = read(frame.set_axis(pd.Index(graves, name="grave")))
    assert parsed.table.rows == tuple(map(str, graves))
    assert np.array_equal(parsed.table.counts, PLANTS)
    assert list(parsed.dataset.annotations[0].columns[0].values) == list(frame["phase"])


@pytest.mark.parametrize("order", [("site", "plant", "use"), ("use", "site", "plant")])
def test_in_a_long_file_a_column_that_groups_the_sites_is_a_fact(order):
    cells = PLANTS.rename_axis(index="site", columns="plant").stack().reset_index(name="count")
    cells["use"] = cells["site"].map(MEADOWS["management"])
    cells = cells[[*order, "count"]].set_index(order[0])
    parsed = read(cells)
    assert np.array_equal(parsed.table.counts, PLANTS)
    assert list(parsed.dataset.annotations[0].columns[0].values) == list(MEADOWS["management"])
    assert read(cells, variables=order).table.variables == order
