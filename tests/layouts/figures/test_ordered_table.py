import json

import numpy as np
import pytest

from ca_core import Table
from ca_study.run import run
from ca_study.settings import validate
from layouts.components.ordered_table import offered_views, ordered_figures
from layouts.figures.seriation import overview


def gradient(rows, columns):
    """Species that each peak somewhere along the sites, and one that swamps a site."""
    random = np.random.default_rng(0)
    apart = np.subtract.outer(np.linspace(0, 1, rows), np.linspace(0, 1, columns))
    counts = random.poisson(6 * np.exp(-np.square(apart / 0.15)))
    counts[0, 0] = 2_000
    return Table(counts, [[f"site {k}" for k in range(rows)], [f"sp {k}" for k in range(columns)]])


def figures(table, view, **settings):
    parts = ordered_figures(run(table, validate(settings)), view)
    drawings = [part.children[1].children[0] for part in parts]
    drawings = [x if "data-figure" in x.props else x.children for x in drawings]  # in a scroller
    return [json.loads(x.props["data-figure"]) for x in drawings]


def cells_under(figure, table):
    """The table in the order of a figure's labels."""
    across, down = (figure["layout"][name]["ticktext"] for name in ("xaxis", "yaxis"))
    is_turned = down[0] in table.columns
    rows, columns = (across, down) if is_turned else (down, across)
    cells = table.counts[
        np.ix_([*map(table.rows.index, rows)], [*map(table.columns.index, columns)])
    ]
    return cells.T if is_turned else cells


def test_a_whole_species_table_has_every_label_and_no_presence_is_near_white():
    table = gradient(50, 225)
    glance, whole = figures(table, "counts")
    cells, shades = cells_under(whole, table), np.array(whole["data"][0]["z"])
    assert cells.shape == (225, 50)
    assert shades[cells > 0].min() > 0.2 and not shades[cells == 0].any()
    assert np.shape(glance["data"][0]["z"]) == (50, 225)


@pytest.mark.parametrize("constant", [0, 0.5])
def test_presence_marks_the_cells_that_were_not_zero(constant):
    table = gradient(12, 9)
    (figure,) = figures(table, "presence", constant=constant)
    assert (np.array(figure["data"][0]["z"]) == (cells_under(figure, table) > 0)).all()
    assert "presence" not in offered_views(run(Table(table.counts + 1), validate({})))


@pytest.mark.parametrize(("columns", "along", "by_row"), [(9, "x", "y"), (60, "y", "x")])
def test_battleship_bars_are_shares_of_the_row_on_the_scale_of_the_key(columns, along, by_row):
    table = gradient(12, columns)
    (figure,) = figures(table, "battleship")
    cells = cells_under(figure, table)
    cells = cells if along == "x" else cells.T
    _, bars, key = figure["data"]
    corners, lines = (np.array(bars[way], float).reshape(-1, 5)[:, :4] for way in (along, by_row))
    share = float(figure["layout"]["annotations"][0]["text"].rstrip("%")) / 100
    scale = (key[along][1] - key[along][0]) / share
    ticks = np.array(figure["layout"][f"{along}axis"]["tickvals"])
    under = np.abs(corners.mean(axis=1)[:, None] - ticks).argmin(axis=1)
    lengths = np.zeros(cells.shape)
    lengths[lines.mean(axis=1).round().astype(int), under] = np.ptp(corners, axis=1)
    shares = cells / cells.sum(axis=1, keepdims=True)
    assert lengths == pytest.approx(np.maximum(scale * shares, cells > 0), abs=0.05)


def test_an_overview_averages_every_line_where_a_sample_would_miss_some():
    shades = np.zeros((1_000, 4))
    shades[503, 2] = 1
    (trace,) = overview(shades, [f"r{k}" for k in range(1_000)], "abcd")["data"]
    assert np.argwhere(trace["z"]).tolist() == [[50, 2]]
    assert trace["y"][50] == "501–510. r500 to r509"
