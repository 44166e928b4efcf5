import base64
import io

import numpy as np
import pytest
from PIL import Image, PngImagePlugin

import ca_cli
from ca_core import InputError, Table
from ca_core.data.dataset import Dataset
from ca_io.pictures import MAX_LOGO_BYTES, make_logo, read_logo
from ca_study.logos.adding import Picture, add_logos
from ca_study.logos.matching import Matcher, Target
from ca_study.settings import validate
from ca_study.sharing.contents import contents
from ca_study.sharing.shared_study import shared_study
from ca_study.study import Study
from tests.logos import SQUARE, TALL, WIDE, logo_file, saved


def targets(**labels):
    return [Target(f"{v}: {x}", v, x, v, x, x) for v, own in labels.items() for x in own]


BRANDS = targets(
    Brand=["Café Noir", "M&S", "Coke", "Coke Zero", "Ørsted", "Logo", "Icon", "可乐", "St. Ives"],
    Other=["Fresh", "C", "C++"],
)


def picture_of(url):
    return Image.open(io.BytesIO(read_logo(url).file))


def noise(seed, channels=3, side=300):
    pixels = np.random.default_rng(seed).integers(0, 256, (side, side, channels), dtype=np.uint8)
    return Image.fromarray(pixels)


def url_of(file, kind="png"):
    return f"data:image/{kind};base64,{base64.b64encode(file).decode()}"


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("cafe-noir_logo.png", ["Café Noir"]),
        ("Cafe\u0301 Noir.JPG", ["Café Noir"]),
        ("m_and_s.png", ["M&S"]),
        ("MS.png", ["M&S"]),
        ("CokeLogo.png", ["Coke"]),
        ("logo coke zero final 512x512@2x.jpeg", ["Coke Zero"]),
        ("orsted.png", ["Ørsted"]),
        ("logo.png", ["Logo"]),
        ("icon logo.png", ["Icon"]),
        ("可乐.png", ["可乐"]),
        ("St. Ives.png", ["St. Ives"]),
        ("brand coke.png", ["Coke"]),
        ("coke-logo-2024.png", ["Coke"]),
        ("2019 Coke Zero RGB v2 300px.png", ["Coke Zero"]),
        ("2024.png", []),
        ("coke light.png", []),
        ("coke 2.png", []),
        ("---.png", []),
        ("c.png", ["C", "C++"]),
    ],
)
def test_a_file_name_finds_its_points(name, labels):
    assert [x.label for x in Matcher(BRANDS).candidates(name)] == labels


def test_a_year_is_no_filler_where_it_tells_points_apart():
    matcher = Matcher(targets(Wine=["Crest", "Crest 2023"]))
    assert [x.label for x in matcher.candidates("crest-logo-2023.png")] == ["Crest 2023"]
    assert matcher.candidates("crest-logo-2024.png") == []


def test_a_display_name_matches_as_well_as_the_label():
    matcher = Matcher([Target("row: b1", "row", "b1", "Brands", "Brisk", "Brisk")])
    assert matcher.candidates("brisk.png") == matcher.candidates("B1.png") != []


def test_nothing_is_guessed_and_the_notice_gives_each_cause():
    points = targets(Hair=["Brown", "Red", "Black"], Eye=["Brown", "Blue"])
    names = ["brown.png", "red.png", "red logo.png", "eye-blue.png", "zed.png"]
    pictures = [*(Picture(x, logo_file()) for x in names), Picture("black.png", b"<svg></svg>")]
    added = add_logos(pictures, points, {})
    assert list(added.logos) == ["Eye: Blue"]
    for words in (
        "Added 1 logo, for Blue.",
        "brown.png fits more than one point: Brown (Hair) and Brown (Eye)",
        "each of red.png and red logo.png fits Red, as another file does",
        "zed.png matches no point's name",
        "black.png is an SVG drawing",
    ):
        assert words in added.notice


def test_a_square_table_shows_a_logo_for_both_its_row_and_its_column():
    points = targets(Was=["A", "B"], Now=["A", "B"])
    assert list(add_logos([Picture("a.png", logo_file())], points, {}).logos) == [
        "Was: A",
        "Now: A",
    ]


@pytest.mark.parametrize("size", [WIDE, TALL, SQUARE, (4000, 100)])
def test_a_logo_keeps_its_aspect_and_its_clear_corners(size):
    small = picture_of(make_logo(logo_file(size=size))).convert("RGBA")
    assert small.width / small.height == pytest.approx(size[0] / size[1], rel=0.02)
    assert small.getpixel((0, 0))[3] < 20
    assert small.getpixel((small.width // 4, small.height // 2))[3] > 245


def test_a_photograph_is_turned_upright_and_loses_its_metadata():
    exif = Image.Exif()
    exif[0x0112], exif[0x013B] = 6, "Secret author"  # orientation and artist
    file = saved(noise(0).resize((600, 200)), "JPEG", exif=exif, comment=b"Secret comment")
    logo = read_logo(make_logo(file))
    assert logo.height / logo.width == pytest.approx(3, rel=0.02)
    assert b"Secret" not in logo.file


def test_a_png_loses_its_texts_its_profile_and_its_empty_margin():
    image, texts = Image.new("RGBA", (900, 900)), PngImagePlugin.PngInfo()
    image.paste("navy", (100, 100, 180, 120))
    texts.add_text("Author", "Secret")
    small = picture_of(make_logo(saved(image, pnginfo=texts, icc_profile=b"Secret")))
    assert (small.size, small.info) == ((80, 20), {})


@pytest.mark.parametrize("mode", ["1", "L", "LA", "P", "I;16", "CMYK"])
def test_any_kind_of_pixel_keeps_its_shade(mode):
    dark = {"1": 0, "LA": (64, 255), "I;16": 64 * 257, "CMYK": (0, 0, 0, 191), "P": (64, 64, 64)}
    image = Image.new(mode, (40, 40), dark.get(mode, 64))
    small = picture_of(make_logo(saved(image, "JPEG" if mode == "CMYK" else "PNG")))
    assert small.convert("L").getpixel((9, 9)) == pytest.approx(64 * (mode != "1"), abs=3)


@pytest.mark.parametrize("channels", [3, 4])
def test_even_noise_is_made_small_enough(channels):
    assert len(read_logo(make_logo(saved(noise(1, channels)))).file) <= MAX_LOGO_BYTES


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: saved(noise(0), "GIF"), "is a GIF"),
        (lambda: saved(noise(0), "WEBP"), "is a WebP"),
        (lambda: b"a,b\n1,2", "is no PNG or JPEG"),
        (lambda: b"", "is no PNG or JPEG"),
        (lambda: logo_file()[:900], "is damaged"),
        (lambda: logo_file() + bytes(5 * 2**20), "larger than 5 MB"),
        (lambda: saved(Image.new("1", (6000, 5000))), "more than 25 million pixels"),
        (lambda: logo_file(colour="white"), "all white"),
    ],
)
def test_a_file_that_cannot_serve_is_refused_with_the_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make_logo(make())


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: "logo.png", "must be a PNG or JPEG"),
        (lambda: url_of(b"<svg/>", "svg+xml"), "must be a PNG or JPEG"),
        (lambda: url_of(b"<svg/>"), "not a whole PNG"),
        (lambda: url_of(saved(noise(0, side=20), "GIF")), "not a whole PNG"),
        (lambda: url_of(saved(noise(0, side=20))[:300]), "not a whole PNG"),
        (lambda: url_of(saved(Image.new("1", (401, 9)))), "400 pixels a side"),
        (lambda: url_of(saved(noise(0, side=70))), "12 KB"),
    ],
)
def test_the_setting_takes_only_small_pngs_and_jpegs(make, cause):
    with pytest.raises(InputError, match=cause):
        validate({"logos": {"row: A": make()}})


def test_logos_stop_at_the_limits_and_those_before_are_kept():
    points = targets(Brand=[f"B{k}" for k in range(61)])
    plain = saved(Image.new("RGB", (9, 9)))
    added = add_logos([Picture(f"{x.label}.png", plain) for x in points], points, {})
    assert len(added.logos) == 60
    assert "B60.png would pass the limit of 60 logos" in added.notice

    heavy = saved(noise(0, side=160))
    added = add_logos([Picture(f"{x.label}.png", heavy) for x in points[:25]], points, {})
    assert "would pass the limit of 200 KB" in added.notice
    assert len(validate({"logos": added.logos}).logos) >= 16
    with pytest.raises(InputError, match="200 KB in all"):
        validate({"logos": added.logos | {"Brand: B59": added.logos["Brand: B0"]}})


def study_with_logos(rows, **settings):
    counts = np.random.default_rng(0).integers(5, 60, (len(rows), 3))
    table = Table(counts, (rows, ("X", "Y", "Z")), ("Who", "What"))
    logos = dict.fromkeys([*(f"Who: {x}" for x in rows), "What: X"], make_logo(logo_file()))
    return Study("", Dataset(table, "counts"), validate({"logos": logos, **settings}))


def test_a_link_holds_and_lists_only_the_logos_of_its_points():
    shared = shared_study(study_with_logos(("A", "B", "C", "D"), left_out={"Who": ["D"]}))
    assert list(shared.settings.logos) == ["Who: A", "Who: B", "Who: C", "What: X"]
    parts = {x.heading: x for x in contents(shared)}
    assert parts["Logos"].items == ["A", "B", "C", "X"]
    assert "base64" not in str(parts)


@pytest.mark.parametrize("rows", [("Ann", "Bo", "Cy"), ("1", "2", "3"), ("2", "1", "3")])
def test_a_numbered_label_has_no_logo_in_a_link(rows):
    shared = shared_study(study_with_logos(rows), numbered=["Who"])
    assert list(shared.settings.logos) == ["What: X"]


def test_the_command_takes_a_folder_and_a_study_file_keeps_its_logos(tmp_path, capsys):
    (tmp_path / "t.csv").write_text("Brand,X,Y,Z\nAsh,9,2,4\nBox,3,8,1\nCob,2,2,9\n")
    (tmp_path / "logos").mkdir()
    (tmp_path / "logos" / "box-logo.png").write_bytes(logo_file())
    table, logos, study, report = (
        str(tmp_path / x) for x in ("t.csv", "logos", "t.study.json", "t.html")
    )
    assert ca_cli.main(["analyse", table, "--logos", logos, "--output", study]) == 0
    assert "Added 1 logo, for Box." in capsys.readouterr().err
    assert ca_cli.main(["analyse", study, "--output", report]) == 0
    assert make_logo(logo_file()) in (tmp_path / "t.html").read_text()
    assert ca_cli.main(["analyse", table, "--logos", table]) == 2
    assert "Cannot read the logos" in capsys.readouterr().err
