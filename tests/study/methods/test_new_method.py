"""A new method gets a map, a page and every export, but only the inference that it declares."""

import io
import json
import re
import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

from ca_cli import main
from ca_core import correspondence
from ca_core.data.dataset import Dataset
from ca_core.two_way.geometry import Geometry
from ca_core.two_way.ordination import ordinate
from ca_host.config import Config
from ca_host.store import Store
from ca_io import example
from ca_study import analyse
from ca_study.fit import Fit
from ca_study.methods import METHODS, references
from ca_study.methods.base import Inference
from ca_study.methods.two_way.method import TwoWayMethod, two_way_table
from ca_study.methods.two_way.weighted_svd import WeightedSVDMethod
from ca_study.run import run
from ca_study.settings import validate
from ca_study.sharing.review import Review
from ca_study.storage.origin import StoredStudy
from ca_study.storage.repository import Repository
from ca_study.study import Study
from layouts.exports.documents import WRITERS
from layouts.page.tabs import tabs_of
from tests.support import EXAMPLES
from tests.whole_page import all_regions

EVERYTHING = {"method": "toy", "regions": True, "axes_test": True, "clusters": "rows"}


class Covariances(WeightedSVDMethod):
    """The plain SVD of P − r cᵀ."""

    key = "toy"
    question = "What covaries?"
    name = "Toy"
    works = (references.GREENACRE,)
    inference = frozenset(Inference)

    def tabulate(self, dataset, settings):
        return two_way_table(dataset, settings)

    def ordinate(self, prepared, axes, settings, scheduler):
        geometry = Geometry(weighted_rows=False, weighted_columns=False)
        options = {"geometry": geometry, "axes": axes, **prepared.supplementary}
        return scheduler.cached_fit(ordinate, prepared.table, **options)


class Shrunk(TwoWayMethod):
    """Moves the points after the SVD, as detrending does, so CA's regions and shares are false."""

    key = "shrunk"
    question = "What if axis 2 were short?"
    name = "Shrunk CA"
    works = (references.GREENACRE,)

    def tabulate(self, dataset, settings):
        return two_way_table(dataset, settings)

    def fit(self, prepared, settings, scheduler):
        result = correspondence(prepared.table, axes=2)
        rows, columns = (x.coordinates / [1, 14] for x in result.clouds())
        return Fit(prepared, replace(result, row_coordinates=rows, column_coordinates=columns), 2)


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(METHODS, "toy", Covariances())
    monkeypatch.setitem(METHODS, "shrunk", Shrunk())


def test_a_method_that_is_no_weighted_svd_gets_no_regions_tests_or_shares_unasked():
    study = Study(
        "any", Dataset.of(example("hair_eye")), validate(EVERYTHING | {"method": "shrunk"})
    )
    analysis = run(study.dataset, study.settings)
    (chart,) = analysis.maps
    assert chart.axis_titles == ("Axis 1", "Axis 2")
    assert all(x.outlines is x.contributions is x.cos2 is None for x in chart.sets)
    assert "This method has no confidence regions." in [note.text for note in analysis.notes]
    written = json.loads(WRITERS[".json"](study, analysis))
    assert "row_coordinates" in written["tables"] and not written["summary"].get("p_value")
    claims = "regions|axes|clusters|contributions|cos2"
    assert [name for name in written["tables"] if re.search(claims, name)] == []
    page = str(all_regions(StoredStudy(study), analysis))
    assert "What if axis 2 were short?" in page and "This map shows" not in page
    assert all(write(study, analysis) for write in WRITERS.values())


def test_its_axes_are_the_singular_values_of_the_covariances():
    axes = analyse(example("brands"), method="toy").tables["axes"]
    assert_allclose(
        np.sqrt(axes["eigenvalue"][:3]), [0.00980274, 0.00431444, 0.00305174], atol=5e-9
    )


def test_it_gets_regions_that_have_the_spread_of_its_own_points():
    table = example("hair_eye")
    analysis = run(table, validate(EVERYTHING))
    shares = table.counts / table.n
    samples = (
        np.random.default_rng(0).multinomial(592, shares.ravel(), 4000).reshape(-1, 4, 4) / 592
    )
    covariances = samples - samples.sum(axis=2)[:, :, None] * samples.sum(axis=1)[:, None]
    spread = (covariances @ analysis.result.directions()[1][:, 0]).std(axis=0)
    rows = analysis.maps[0].sets[0]
    assert_allclose(np.ptp(rows.outlines[:, :, 0], axis=1) / 2, 2.448 * spread, rtol=0.2)


def test_it_gets_the_test_of_the_axes_clusters_and_supplementary_points():
    results = analyse(example("hair_eye"), **EVERYTHING, cluster_count=2)
    assert results.summary["axes_above_noise"] == 2
    clusters = results.tables["clusters"]["cluster"]
    assert clusters["blue"] != clusters["brown"]
    placed = analyse(example("hair_eye"), method="toy", supplementary={"hair": ["red"]})
    assert list(placed.tables["supplementary_column_coordinates"].index) == ["red"]


def test_it_gets_a_link_a_page_and_every_export(tmp_path):
    repository = Repository(Store(Config(data_dir=tmp_path)))
    study = replace(repository.open("example:hair_eye").study, settings=validate(EVERYTHING))
    review = Review.of(study, repository.scheduler())
    assert not list(review.concerns())
    link = f"link:{repository.store.share(review.document).link_id}"
    stored = repository.open(link)
    analysis = run(stored.study.dataset, stored.study.settings, repository.scheduler())
    assert "What covaries?" in str(all_regions(stored, analysis))
    assert all(tab.build(analysis) for tab in tabs_of(analysis))
    files = {ending: write(stored.study, analysis) for ending, write in WRITERS.items()}
    wanted = {"regions", "axes_test", "clusters", "row_coordinates"}
    assert wanted <= set(json.loads(files[".json"])["tables"])
    assert wanted <= set(openpyxl.load_workbook(io.BytesIO(files[".xlsx"])).sheetnames)
    assert "regions.csv" in zipfile.ZipFile(io.BytesIO(files[".zip"])).namelist()
    assert b"95% confidence region" in files[".html"]


def test_it_gets_the_command_line(capfd):
    assert main(["analyse", str(EXAMPLES / "brands.csv"), "--method", "toy", "--beta", "2"]) == 0
    printed = capfd.readouterr()
    assert printed.out.startswith("Toy of brands") and "beta does not apply" in printed.err
