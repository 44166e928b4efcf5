"""Transformed abundances give vegan's axes, and are never passed off as the user's numbers."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

from ca_core import InputError, Table
from ca_core.data.dataset import Dataset
from ca_io.examples import example_dataset
from ca_study.findings.cells import StrongestCells
from ca_study.maps.calibration import calibrated_axis
from ca_study.messages import Refusal
from ca_study.methods_paragraph import methods_paragraph
from ca_study.profiles.profile import profile_of
from ca_study.study import Study
from tests.dune import TABLE, dune
from tests.study.findings.built import note, offers, study, values

SPARSE = Table(csr_array(TABLE.counts), TABLE.labels, TABLE.variables)
BOTH = {"abundance": "sqrt", "downweight": True}
METHODS = [{"method": "ca"}, {"method": "dca"}, {"method": "cca", "constraints": ["A1"]}]


def eigenvalues(analysis):
    return values(analysis, "axes")[:2, 0].astype(float)


# vegan 2.7.5: cca of sqrt(dune), log1p(dune), downweight(dune) and downweight(sqrt(dune))
@pytest.mark.parametrize("table", [TABLE, SPARSE, TABLE.transpose(), SPARSE.transpose()])
@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"abundance": "sqrt"}, [0.5273797, 0.3811691]),
        ({"abundance": "log1p"}, [0.5286111, 0.3834128]),
        ({"downweight": True}, [0.5295737, 0.3604740]),
        (BOTH, [0.5148624, 0.3281154]),
    ],
)
def test_plain_ca_has_vegans_eigenvalues_dense_or_sparse_and_either_way(table, settings, expected):
    assert eigenvalues(study(table, **settings)) == pytest.approx(expected, abs=1e-6)


def test_canonical_ca_has_vegans_eigenvalues_and_keeps_its_test():
    found = study(dune(), method="cca", constraints=["A1", "Management"], abundance="log1p")
    assert eigenvalues(found) == pytest.approx([0.3071288, 0.2248626], abs=1e-6)
    assert found.summary["p_value"] < 0.05
    assert found.summary["n"] == TABLE.n


def test_detrended_ca_has_the_lengths_of_decorana_with_iweigh():
    found = study(TABLE, method="dca", **BOTH).tables["axes"].to_frame()["length"]
    assert list(found[:2]) == pytest.approx([3.338457, 2.643683], rel=0.01)


def test_the_side_that_was_downweighted_is_named_and_can_be_changed():
    turned = Table(TABLE.counts.T)
    guessed = study(turned, downweight=True)
    said = note(guessed, "Among the columns")
    changed = study(turned, downweight=True, **offers(said)["Downweight the rows instead"])
    assert note(changed, "Among the rows, 10 of 30 are downweighted")
    assert eigenvalues(changed) == pytest.approx([0.5295737, 0.3604740], abs=1e-6)
    with pytest.raises(Refusal, match="no variable plant"):
        study(turned, downweight=True, species="plant")


def test_swapping_rows_and_columns_on_the_page_keeps_the_species():
    swapped = study(Table(TABLE.counts), downweight=True, variables=["column", "row"])
    assert eigenvalues(swapped) == pytest.approx([0.5295737, 0.3604740], abs=1e-6)


def test_a_link_that_drops_the_annotations_still_downweights_the_side_without_them():
    (facts,) = dune().annotations
    table = Table(TABLE.counts.T, TABLE.labels[::-1])
    dataset = Dataset(table, "amounts", annotations=(replace(facts, variable="column"),))
    before = study(dataset, downweight=True)
    link = before.method.narrowed(dataset, before.settings)
    assert not link.dataset.annotations
    after = study(link.dataset, **link.settings.model_dump())
    assert eigenvalues(before) == pytest.approx([0.5295737, 0.3604740], abs=1e-6)
    assert eigenvalues(after) == pytest.approx(eigenvalues(before))


def test_supplementary_lines_set_no_weight_and_a_copy_of_an_active_one_lies_on_it():
    rare = TABLE.columns.index("Empenigr")
    counts = np.column_stack([TABLE.counts, TABLE.counts[:, rare], np.ones(20)])
    labels = [[*TABLE.rows, "copy"], [*TABLE.columns, "twin", "everywhere"]]
    table = Table(np.vstack([counts, counts[18]]), labels, TABLE.variables)
    extra = {"site": ["copy"], "species": ["twin", "everywhere"]}
    found = study(table, supplementary=extra, **BOTH)
    assert eigenvalues(found) == pytest.approx(eigenvalues(study(TABLE, **BOTH)))
    for way, own in (("row", 18), ("column", rare)):
        passive = values(found, f"supplementary_{way}_coordinates")[0]
        assert passive == pytest.approx(values(found, f"{way}_coordinates")[own], abs=1e-8)


@pytest.mark.parametrize("table", [TABLE, SPARSE])
def test_a_constant_and_beta_act_on_the_transformed_cells(table):
    found = study(table, abundance="sqrt", constant=0.5, beta=0.5)
    by_hand = study(Table(np.sqrt(TABLE.counts) + 0.5), beta=0.5)
    assert eigenvalues(found) == pytest.approx(eigenvalues(by_hand))
    assert found.user_table.values(np.arange(20), np.arange(30)) == pytest.approx(TABLE.counts)


def test_tests_that_need_counts_are_withheld_even_where_the_roots_are_whole():
    found = study(Table(np.square(TABLE.counts)), abundance="sqrt", regions=True, axes_test=True)
    why = note(found, "No tests or confidence regions are given: the cells were transformed")
    assert why.offers == ()
    assert not {"p_value", "chi_square", "cramers_v"} & {*found.summary}
    assert found.user_table.lettering is None
    assert all(x.outlines is None for x in found.maps[0].sets)


def test_presences_are_left_alone_by_roots_and_keep_their_test():
    found = study(Dataset(Table(TABLE.counts > 0), "presence"), abundance="log1p")
    assert note(found, "change nothing")
    assert "p_value" in found.summary


def test_pooled_groups_must_still_pass_the_test_of_their_members():
    speeches = example_dataset("inaugural")
    settings = {"pooled_by": "party"}
    plain, rooted = (study(speeches, **settings, abundance=x) for x in ("none", "sqrt"))
    assert len(rooted.fit.prepared.sampling.members) == len(plain.fit.prepared.sampling.members)
    assert "p_value" not in rooted.summary


@pytest.mark.parametrize("method", METHODS)
def test_the_table_and_the_card_hold_the_given_numbers_and_the_words_say_what_was_done(method):
    key = "species: Empenigr"
    found = study(dune(), selected=[key], **method, **BOTH)
    assert found.user_table.values(np.arange(20), np.arange(30)) == pytest.approx(TABLE.counts)
    assert values(found, "counts") == pytest.approx(TABLE.counts)
    assert values(found, "transformed")[0, 0] == 1
    profile = profile_of(next(found.maps[0].find([key])))
    assert profile.lines[0].bars[0].detail == "2 of 31"
    assert "before they were transformed" in profile.remark
    paragraph = methods_paragraph(Study("dune", dune(), found.settings), found).text[0]
    for text in (paragraph, " ".join(found.method.omissions(found))):
        assert "replaced by its square root" in text
        assert "of 30 were then downweighted" in text


@pytest.mark.parametrize("table", [TABLE, SPARSE])
def test_the_strongest_cells_are_told_in_the_given_numbers(table):
    found = study(table, **BOTH)
    (cells,) = [x for x in found.presentation.claims if isinstance(x, StrongestCells)]
    expected = np.outer(*TABLE.margins) / TABLE.n
    assert cells.commoner
    for cell in (*cells.listed, *cells.commoner):
        assert cell.observed == TABLE.counts[cell.place]
        assert cell.expected == pytest.approx(expected[cell.place])


def test_a_calibrated_axis_and_the_quotients_say_that_they_are_transformed():
    found = study(TABLE, scaling="sqrt", **BOTH)
    assert "transformed" in calibrated_axis(found.maps[0], ["species: Poatriv"]).ruler.title
    assert "transformed cells" in found.tables["quotients"].caption


def test_a_rare_species_that_builds_an_axis_is_offered_downweighting_which_ends_that():
    counts = 40 * (np.random.default_rng(0).uniform(size=(40, 12)) < 0.7)
    table = Table(np.column_stack([counts, 150 * (np.arange(40) == 0)]))
    change = offers(note(study(table), "The rare category column 13"))["Downweight rare ones"]
    assert note(study(table, **change), "The rare category") is None


def test_a_dominant_cell_among_abundances_is_offered_roots_which_end_that():
    counts = TABLE.counts.copy()
    counts[4, TABLE.columns.index("Bromhord")] = 100
    dataset = Dataset(Table(counts), "amounts")
    change = offers(note(study(dataset), "One cell makes"))["Take square roots"]
    assert note(study(dataset, **change), "One cell makes") is None


def test_a_negative_cell_is_named():
    with pytest.raises(InputError, match="row 1, column 2 is negative"):
        study(Table([[1, -0.5, 3], [2, 5, 1], [4, 1, 1]]), abundance="log1p")
