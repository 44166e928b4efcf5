import base64

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ca_core import Table
from ca_study.run import run
from ca_study.settings import validate
from layouts.figures.biplot import biplot, drawn_count
from layouts.figures.packing import three_digits
from tests.support import keyframes_of, structured_counts

TABLE = Table(structured_counts(0, 2_500, 6))


def unpacked(text, kind):
    return np.frombuffer(base64.b64decode(text), kind)


def of_three_digits(text):
    exponents, digits = np.divmod(unpacked(text, "<u2").astype(int) - 1, 900)
    return np.where(exponents < 0, 0, (100 + digits) * 10.0 ** (exponents - 42))


def test_three_digits_are_those_that_rounding_gives():
    values = np.r_[0, 1, 0.09996, 999.7, 10 ** np.random.default_rng(0).uniform(-30, 3, 2_000)]
    rounded = [float(f"{x:.2e}") for x in values]
    assert_allclose(of_three_digits(three_digits(values)), rounded, rtol=1e-12)


def test_a_large_set_is_packed_whole_with_each_points_own_name_place_and_style():
    table = run(TABLE, validate({})).maps[0].sets[0]
    key = table.keys[1_234]
    edits = {"names": {key: "Renamed"}, "colours": {key: "#123456"}, "size_by_mass": True}
    analysis = run(TABLE, validate(edits | {"hidden": [table.keys[7]]}))
    figure = biplot(analysis.maps[0], analysis.settings)
    rows, columns = figure["data"][:2]
    crowd = rows["meta"]["crowd"]
    assert (drawn_count(figure), len(columns["x"]), rows["x"]) == (2_505, 6, [])
    places = [table.keys.index(crowd["prefix"] + label) for label in crowd["labels"]]
    assert set(range(2_500)) - set(places) == {7}
    assert_allclose(unpacked(crowd["x"], "<f4"), table.xy[places, 0], rtol=1e-6)
    assert_allclose(of_three_digits(crowd["figures"][0]), TABLE.margins[0][places], rtol=5e-3)
    assert (np.diff(of_three_digits(crowd["priorities"])) <= 0).all()
    assert rows["marker"]["size"][places.index(table.masses.argmax())] == 13
    own = places.index(1_234)
    assert (crowd["renamed"], rows["meta"]["colours"][own]) == ({str(own): "Renamed"}, "#123456")


def test_packed_keyframes_hold_every_point_of_the_exact_map():
    path = keyframes_of(run(TABLE, validate({})), finer=False)
    frame = path["frames"][-1]
    sets = run(TABLE, validate({"beta": frame["beta"]})).maps[0].sets
    assert path["keys"] == [key for points in sets for key in points.keys]
    xy = frame["step"] * np.column_stack([unpacked(frame[way], "<i2") for way in "xy"])
    assert xy == pytest.approx(np.vstack([x.xy for x in sets]), abs=2e-5 * np.abs(xy).max())
