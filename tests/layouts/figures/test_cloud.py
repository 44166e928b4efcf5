import base64
import io
import struct
import zlib

import numpy as np
import orjson
import pytest
from pptx import Presentation
from pypdf import PdfReader

from ca_core import InputError
from ca_study.maps.edits import edited_map
from ca_study.maps.map import Map, unlabelled_cloud
from ca_study.maps.points_table import points_table
from ca_study.settings import Settings
from layouts.exports.deck.slides import deck
from layouts.exports.pdf import pdf
from layouts.exports.scene import read_scene
from layouts.figures.biplot import biplot


def cloud_map(xy, **more):
    return Map("map", "", ("Axis 1", "Axis 2"), (unlabelled_cloud("people", xy, **more),))


def cells(trace):
    """Each cell's lower left corner and count, and the cells' side."""
    cloud = trace["meta"]["cloud"]
    across, up, counts = (
        np.frombuffer(base64.b64decode(cloud[name]), kind)
        for name, kind in (("across", "<u2"), ("up", "<u2"), ("counts", "<u4"))
    )
    side = cloud["step"] * 2 ** cloud["shift"]
    corners = cloud["corner"] + side * np.column_stack([across, up]) - cloud["step"] / 2
    return corners, counts, side


def test_points_that_coincide_are_counted_by_series():
    xy = np.repeat([[0.0, 1.0], [2.0, -1.0], [0.0, 1.0]], [700, 5, 30], axis=0)
    chart = cloud_map(xy, clusters=np.repeat([1, 2], [705, 30]))
    first, second = map(cells, biplot(chart, Settings())["data"])
    assert first[0] == pytest.approx(np.array([[2, -1], [0, 1]]), abs=1e-4)
    assert (first[1].tolist(), second[1].tolist()) == ([5, 700], [30])


def test_a_large_cloud_is_a_short_reply_that_counts_every_point_where_it_is():
    xy = np.random.default_rng(0).normal(size=(300_000, 2)) * [3, 1]
    figure = biplot(cloud_map(xy), Settings())
    assert len(orjson.dumps(figure, option=orjson.OPT_SERIALIZE_NUMPY)) < 450_000
    corners, counts, side = cells(figure["data"][0])
    assert counts.sum() == len(xy)
    for k in (0, counts.argmax(), len(counts) // 3):
        assert ((xy >= corners[k]) & (xy < corners[k] + side)).all(axis=1).sum() == counts[k]


def test_a_cloud_is_hidden_whole_and_has_no_points_to_find_or_list():
    settings = Settings(hidden=("people",))
    chart = edited_map(cloud_map(np.eye(2)), settings)
    trace, count = biplot(chart, settings)["data"]
    assert (len(cells(trace)[1]), count["name"]) == (0, "2 points hidden")
    assert not list(chart.find(["people", "people: "]))
    assert not len(points_table("", [chart]).index)


def with_picture(file):
    shape = {"kind": "picture", "x": 40, "y": 30, "width": 200, "height": 100}
    png = base64.b64encode(file).decode()
    return read_scene({"width": 400, "height": 300, "shapes": [shape | {"png": png}]})


def white_png(width, height):
    def chunk(kind, body):
        return (
            struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
        )

    head = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0))
    pixels = chunk(b"IDAT", zlib.compress((b"\0" + b"\xff" * width) * height))
    return b"\x89PNG\r\n\x1a\n" + head + pixels + chunk(b"IEND", b"")


def test_a_scenes_picture_reaches_the_pdf_and_the_slide():
    scene = with_picture(white_png(20, 10))
    assert [x.image.size for x in PdfReader(io.BytesIO(pdf(scene))).pages[0].images] == [(20, 10)]
    slide = Presentation(io.BytesIO(deck(scene, [], [], ""))).slides[0]
    (picture,) = slide.shapes
    assert (picture.image.size, picture.width / picture.height) == ((20, 10), 2)


@pytest.mark.parametrize(
    ("file", "said"),
    [
        (b"GIF89a", "no PNG"),
        (white_png(4_000, 1), "too large"),
        (white_png(20, 10)[:45], "damaged"),
    ],
)
def test_a_picture_that_is_not_ours_is_refused(file, said):
    with pytest.raises(InputError, match=said):
        pdf(with_picture(file))
