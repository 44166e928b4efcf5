"""Annotations colour, shape, size, filter and outline a map's points, and are fitted as arrows."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from ca_core import Table
from ca_core.algebra.outlines import hull, spread_ellipse
from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.dataset import Dataset
from ca_study.run import run
from ca_study.settings import validate
from ca_study.unused_settings import with_unused_noted
from layouts.figures.biplot import biplot
from layouts.page.annotating import annotation_controls

SITES = tuple(f"s{k}" for k in range(30))
WET = np.linspace(0, 1, 30)
USE = tuple(("mown", "grazed", "fallow")[k // 10] for k in range(29))


def sites():
    """The annotations come in another order, and the last site has no use."""
    rng = np.random.default_rng(1)
    counts = rng.poisson(30 * np.exp(-2 * (WET[:, None] - np.linspace(0, 1, 8)) ** 2))
    table = Table(counts, [SITES, list("abcdefgh")], ["site", "species"])
    columns = {"wet": WET, "noise": rng.normal(size=30), "use": (*USE, "")}
    columns["phase"] = np.arange(30.0) % 3 + 1
    facts = tuple(Annotation(name, values[::-1]) for name, values in columns.items())
    return Dataset(table, "counts", annotations=(Annotations("site", SITES[::-1], facts),))


def drawn(dataset=None, **given):
    analysis = run(dataset or sites(), validate(given))
    return analysis, biplot(analysis.maps[0], analysis.settings)


def looks(figure, name):
    """A property of each drawn site's marker."""
    found = {}
    for trace in figure["data"]:
        for k, key in enumerate(trace.get("meta", {}).get("keys", ())):
            value = trace["marker"][name]
            found[key] = value[k] if isinstance(value, list) else value
    return {key[6:]: x for key, x in found.items() if key.startswith("site: ")}


def legend(figure):
    return {x["name"]: x["marker"] for x in figure["data"] if x["showlegend"]}


def test_each_site_has_the_colour_and_shape_that_the_legend_gives_its_group():
    _, figure = drawn(colour_by="use", shape_by="phase", as_groups=["phase"])
    key = legend(figure)
    assert looks(figure, "color") == {
        site: key[use]["color"] for site, use in zip(SITES, (*USE, "not given"), strict=True)
    }
    assert looks(figure, "symbol") == {
        site: key[str(k % 3 + 1)]["symbol"] for k, site in enumerate(SITES)
    }
    assert len({key[x]["color"] for x in (*USE, "not given")}) == 4
    assert len({key[x]["symbol"] for x in "123"}) == 3


def test_lightness_and_size_rise_with_a_number():
    _, figure = drawn(colour_by="wet", size_by="wet")
    greens = [int(looks(figure, "color")[site][3:5], 16) for site in SITES]
    areas = np.array([looks(figure, "size")[site] for site in SITES]) ** 2
    assert greens == sorted(greens) and len(set(greens)) > 10
    assert np.corrcoef(areas, WET)[0, 1] > 0.999


def test_very_many_groups_share_a_colour_and_the_legend_says_so():
    facts = Annotations("site", SITES, (Annotation("plot", tuple(f"p{k}" for k in range(30))),))
    _, figure = drawn(replace(sites(), annotations=(facts,)), colour_by="plot")
    assert "19 others" in legend(figure)
    assert len(looks(figure, "color")) == 30


def test_a_filter_hides_points_and_changes_no_number():
    plain, _ = drawn()
    analysis, figure = drawn(hidden_levels={"use": ["mown", ""]}, filter_by="wet", filter_max=0.8)
    assert set(looks(figure, "color")) == set(SITES[10:24])
    assert analysis.summary == plain.summary
    assert (analysis.tables["points"].to_frame()["hidden"] == "yes").sum() == 16
    (text,) = (x.text for x in analysis.reading if x.heading == "Filtered")
    assert text.startswith(
        "16 points are not drawn, where use is mown or not given; or wet is over"
    )


def test_a_hull_passes_through_the_outermost_points_even_on_a_line():
    square = np.array([[0, 0], [2, 0], [1, 1], [2, 2], [0, 2.0]])
    assert {tuple(x) for x in hull(square)} == {(0, 0), (2, 0), (2, 2), (0, 2)}
    assert {tuple(x) for x in hull(square[[2, 0, 3]])} == {(0, 0), (2, 2)}


def test_an_ellipse_holds_86_percent_of_a_normal_cloud():
    xy = np.random.default_rng(0).normal(size=(20_000, 2)) @ [[2, 1], [0, 0.5]] + 3
    line = spread_ellipse(xy, np.ones(len(xy)))
    (dx, dy), (x, y) = np.diff(line, axis=0).T, (xy[:, None] - line[:-1]).transpose(2, 0, 1)
    inside = np.abs(np.sign(dx * y - dy * x).sum(axis=1)) == len(dx)
    assert inside.mean() == pytest.approx(0.865, abs=0.01)


def test_only_groups_that_are_shown_get_an_outline():
    _, figure = drawn(colour_by="use", group_outline="ellipse", hidden_levels={"use": ["mown"]})
    assert sum(trace.get("name") == "outline" for trace in figure["data"]) == 2
    assert any("not confidence" in name for name in legend(figure))


@pytest.mark.parametrize("turn", [{}, {"flip_x": True}, {"angle": 90}, {"method": "taxicab"}])
def test_an_arrow_points_where_its_number_rises_and_noise_is_called_chance(turn):
    analysis, figure = drawn(arrows=["noise", "wet"], **turn)
    real, faint = analysis.maps[0].arrows
    assert (real.names, faint.names, faint.are_faint) == (("wet",), ("noise",), True)
    assert np.corrcoef(analysis.maps[0].sets[0].xy @ real.xy[0], WET)[0, 1] > 0.95
    assert {x["text"] for x in figure["layout"]["meta"]["ticks"]} == {"wet", "noise"}
    (text,) = (x.text for x in analysis.reading if x.table == "fitted_arrows")
    x, y = real.xy[0]
    side = ("right" if x > 0 else "left") if abs(x) > abs(y) else ("top" if y > 0 else "bottom")
    assert side in text.splitlines()[0] and "stands out from chance for noise" in text


def test_a_sparse_table_gets_the_same_colours_and_arrows():
    dense = sites()
    table = Table(sparse.csr_array(dense.table.counts), dense.table.labels, dense.table.variables)
    both = [drawn(x, colour_by="use", arrows=["wet"]) for x in (dense, replace(dense, data=table))]
    (first, figure), (second, other) = both
    assert looks(figure, "color") == looks(other, "color")
    assert second.tables["fitted_arrows"].data == pytest.approx(first.tables["fitted_arrows"].data)


def test_a_name_that_fits_nothing_is_noted():
    given = {"size_by": "use", "colour_by": "wet"}
    analysis, _ = drawn(**given)
    (note,) = set(with_unused_noted(analysis, given).notes) - {*analysis.notes}
    assert "no numeric annotation use; they have wet, noise and phase" in note.text


def test_only_a_map_with_annotations_has_their_controls():
    assert annotation_controls(drawn()[0])
    assert not annotation_controls(drawn(replace(sites(), annotations=()))[0])
