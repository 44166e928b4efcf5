"""Annotations outlive a new reading, a newer table and another wave."""

import pandas as pd
import pytest

from tests.callbacks.page import Page
from tests.support import EXAMPLES

MEADOWS = pd.read_csv(EXAMPLES / "meadows.csv", index_col=0)
PLANTS, SITES = MEADOWS.iloc[:, 6:], MEADOWS.iloc[:, :6]


class AnnotatedPage(Page):
    @property
    def state(self):
        dataset = self.source.study.dataset
        return dataset.table.shape, sum(len(x.columns) for x in dataset.annotations)


@pytest.fixture
def page(tmp_path):
    return AnnotatedPage(tmp_path)


def test_annotations_stay_until_an_unrelated_table_comes(page):
    page.drop(PLANTS)
    page.drop(SITES)
    assert page.state == ((48, 24), 6)
    first = page.source.origin.parts[0].with_options(column_roles={"2": "ignored"})
    page.send(parts=[first], again=True)
    assert page.state == ((48, 23), 6)
    page.drop(PLANTS + 1, "autumn.csv")
    assert page.state == ((48, 24), 6)
    page.take("Add it as a wave instead")
    assert page.state == ((48, 24, 2), 6)
    page.drop(PLANTS.rename(index=lambda site: f"new {site}"))
    assert page.state == ((48, 24), 0)


def test_plain_numbers_under_the_same_labels_are_a_new_table_unless_the_user_says(page):
    page.drop(PLANTS.iloc[:, :12])
    page.drop(PLANTS.iloc[:, 12:20])
    assert page.state == ((48, 8), 0)
    page.take("Use it as annotations of the last table")
    assert page.state == ((48, 12), 8)


@pytest.mark.parametrize("numbered", [True, False])
def test_a_table_of_counts_of_another_size_is_a_new_table(page, numbered):
    plants, sites = (x.set_axis(range(1, 49)) if numbered else x for x in (PLANTS, SITES))
    page.drop(plants.iloc[10:40, :10])
    page.drop(sites.iloc[10:40])
    page.reply["study"]["settings"]["method"] = "cca"  # which takes plain numbers for facts
    page.drop(plants.iloc[:, 10:], "other.csv")
    assert page.state == ((48, 14), 0)
    page.take("Use it as annotations of the last table")
    assert page.state == ((30, 10), 20)


def test_facts_about_a_few_more_numbered_sites_are_annotations(page):
    page.drop(PLANTS.set_axis(range(1, 49)).iloc[:40])
    page.drop(SITES.set_axis(range(1, 49)))
    assert page.state == ((40, 24), 6)


def test_black_and_white_lasts_for_a_new_reading_and_an_update_but_not_another_table(page):
    page.drop(PLANTS)
    page.reply["study"]["settings"]["black_and_white"] = True
    page.send(
        parts=[page.source.origin.parts[0].with_options(column_roles={"2": "ignored"})], again=True
    )
    assert page.reply["study"]["settings"]["black_and_white"]
    page.drop(PLANTS + 1, "autumn.csv")
    assert page.reply["study"]["settings"]["black_and_white"]
    page.drop(PLANTS.rename(index=lambda site: f"new {site}"))
    assert "black_and_white" not in page.reply["study"]["settings"]


def test_an_example_can_be_annotated(page):
    page.study = {"table": "example:hair_eye", "settings": {"beta": 0.5}}
    page.drop(pd.DataFrame({"shade": ["dark", "light"]}, ["black", "blond"]), second=True)
    assert page.state == ((4, 4), 1)
    assert page.reply["study"]["settings"] == {"beta": 0.5}
    assert any("without annotations" in note.text for note in page.source.study.notes)


def test_files_dropped_together_are_put_in_the_order_of_time(page):
    files = [
        {"name": name, "file": page.repository.hold_file((PLANTS + k).to_csv().encode())}
        for k, name in enumerate(["after.csv.gz", "before.csv"])
    ]
    page.send(files=files)
    assert [x.name for x in page.source.origin.parts] == ["before.csv", "after.csv.gz"]
    assert page.source.study.table.labels[2] == ("before", "after")
    assert "before.csv, then after.csv.gz" in page.reply["notice"]


def test_a_new_file_opens_on_a_biplot_and_an_update_keeps_the_users_scaling(page):
    opening = {"scaling": "sqrt", "units": "percent"}
    page.drop(PLANTS)
    assert page.reply["study"]["settings"] == opening
    page.drop(PLANTS + 1, "autumn.csv")
    assert (page.reply["study"]["settings"], page.reply.get("afresh")) == (opening, None)
    page.reply["study"]["settings"] = {}  # as a stored study has them
    page.drop(PLANTS + 2, "winter.csv")
    assert "scaling" not in page.reply["study"]["settings"]
    page.drop(PLANTS.rename(index=lambda site: f"new {site}"))
    assert page.reply["study"]["settings"] == opening
