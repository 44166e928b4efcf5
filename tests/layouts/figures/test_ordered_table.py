import json

import numpy as np
import pytest

from ca_core import Table
from ca_study.run import run
from ca_study.settings import validate
from layouts.components.blocks import map_plot
from layouts.components.ordered_table import offered_views, ordered_figures
from layouts.exports.footnote import footnote
from layouts.figures.overview import overview


def gradient(rows, columns):
    """Species that each peak somewhere along the sites, and one that swamps a site."""
    random = np.random.default_rng(0)
    apart = np.subtract.outer(np.linspace(0, 1, rows), np.linspace(0, 1, columns))
    counts = random.poisson(6 * np.exp(-np.square(apart / 0.15)))
    counts[0, 0] = 2_000
    return Table(counts, [[f"site {k}" for k in range(rows)], [f"sp {k}" for k in range(columns)]])


def figures(table, view, **settings):
    parts = ordered_figures(run(table, validate(settings)), view)
    drawings = [next(filter(None, part.children[1].children)) for part in parts]
    return [json.loads(x.props["data-figure"]) for x in drawings]


def drawn(table, view, **settings):
    """What the browser is given to draw, its shares as an array, and the table in that order."""
    (figure,) = figures(table, view, **settings)
    matrix = figure["layout"]["meta"]["matrix"]
    ways = zip(table.labels, (matrix["rows"], matrix["columns"]), strict=True)
    cells = table.counts[np.ix_(*([*map(own.index, way["labels"])] for own, way in ways))]
    shares = np.zeros(np.ceil(np.divide(cells.shape, matrix["block"])).astype(int))
    for i, j, share, _ in matrix["cells"]:
        shares[i, j] = share
    return matrix, shares, cells


@pytest.mark.parametrize("view", ["counts", "battleship"])
def test_each_cell_has_the_users_number_and_its_share_of_the_row(view):
    matrix, shares, cells = drawn(gradient(50, 60), view, constant=0.5)
    assert shares == pytest.approx(cells / cells.sum(axis=1, keepdims=True), rel=1e-3)
    assert all(text == f"{cells[i, j]:,.0f}" for i, j, _, text in matrix["cells"])
    assert matrix["hasBattleship"] == (matrix["marks"] is None) == (view == "battleship")
    assert matrix["fullShade"] < 0.5  # though one cell is nearly all of its row


@pytest.mark.parametrize("constant", [0, 0.5])
def test_presence_marks_the_cells_that_were_not_zero(constant):
    table = gradient(12, 9)
    _, shares, cells = drawn(table, "presence", constant=constant)
    assert (shares == (cells > 0)).all()
    assert "presence" not in offered_views(run(Table(table.counts + 1), validate({})))


def test_presences_get_a_reason_in_place_of_battleships():
    presences = Table(1 * (gradient(12, 9).counts > 0))
    (reason,) = ordered_figures(run(presences, validate({})), "battleship")
    assert reason.children.startswith("Presences have no battleship plot")


@pytest.mark.parametrize(("view", "shape"), [("counts", (300, 200)), ("battleship", (900, 40))])
def test_too_many_cells_are_averaged_in_blocks_and_none_is_lost(view, shape):
    matrix, shares, cells = drawn(gradient(*shape), view)
    down, across = matrix["block"]
    assert down > 1 and (across == 1) == (view == "battleship") and len(matrix["cells"]) <= 8_000
    own = cells / cells.sum(axis=1, keepdims=True)
    for (i, j), share in np.ndenumerate(shares):
        block = own[i * down : (i + 1) * down, j * across : (j + 1) * across]
        assert abs(share - block.mean()) <= 1e-3 * share


def test_an_overview_averages_every_line_where_a_sample_would_miss_some():
    shades = np.zeros((1_000, 4))
    shades[503, 2] = 1
    (trace,) = overview(shades, [f"r{k}" for k in range(1_000)], "abcd")["data"]
    assert np.argwhere(trace["z"]).tolist() == [[50, 2]]
    assert trace["y"][50] == "501–510. r500 to r509"


def test_a_seriation_draws_every_row_by_its_own_name_whatever_a_map_had_hidden():
    table = gradient(12, 9)
    key = f"{table.variables[0]}: site 3"
    settings = {"method": "seriation", "hidden": [key], "names": {key: "Well"}}
    analysis = run(table, validate(settings | {"order_view": "density"}))
    drawing = map_plot(analysis.maps[0], analysis).children[1].children[1]
    matrix = json.loads(drawing.props["data-figure"])["layout"]["meta"]["matrix"]
    rows, order = matrix["rows"], analysis.tables["order"]
    assert rows["labels"][rows["keys"].index(key)] == "Well"
    assert matrix["marks"] == "shades" and matrix["hasBattleship"]
    ranks = order.to_frame().loc[rows["labels"]]
    assert ranks["rank"].tolist() == [*range(1, 13)]
    assert matrix["intervals"] == ranks[["rank_low", "rank_high"]].to_numpy().tolist()
    assert "not shown" not in footnote(analysis, analysis.maps)
    assert "Hidden" not in [part.heading for part in analysis.reading]
