"""Groups that are spelt alike are pointed out when rows are pooled."""

from dataclasses import replace

import pytest

from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.dataset import Dataset
from tests.study.findings.built import UNEVEN, named, note, study


@pytest.mark.parametrize(
    ("states", "merged"),
    [
        (("Mn", "MN", "MN", "NY", "TX"), {}),
        (("Mn", "MN", "Minn", "NY", "TX"), {"state": {"MN": ["MN", "Minn"]}}),
    ],
)
def test_groups_that_differ_in_case_can_be_merged(states, merged):
    table = named(UNEVEN)
    facts = Annotations("shop", table.rows, (Annotation("state", states),))
    dataset = replace(Dataset(table, "counts"), annotations=(facts,), pooled_by="state")
    (offer,) = note(study(dataset, merged=merged), "look like one group").offers
    after = study(dataset, **offer.change)
    assert after.table.rows == ("MN", "NY", "TX")
    assert after.table.counts[0].tolist() == UNEVEN[:3].sum(axis=0).tolist()
    assert not note(after, "look like one group")
