"""The mutation run is not part of CI, so these tests keep its configuration up with the source."""

import pytest

from tests.mutation import groups

GROUP = {"sources": ["tests/mutation/run.py"], "tests": ["tests/io"]}


@pytest.mark.parametrize("name", groups.CONFIG["groups"])
def test_every_pattern_matches(name):
    assert groups.tests_by_source({name: groups.CONFIG["groups"][name]})


@pytest.mark.parametrize("part", GROUP)
def test_one_pattern_that_matches_nothing_is_an_error(part):
    with pytest.raises(LookupError, match="moved/away matches nothing, in stale"):
        groups.tests_by_source({"stale": GROUP | {part: [*GROUP[part], "moved/away"]}})


def test_a_source_in_two_groups_gets_the_tests_of_both():
    found = groups.tests_by_source({"one": GROUP, "other": GROUP | {"tests": ["tests/core"]}})
    assert found == {"tests/mutation/run.py": ("tests/io", "tests/core")}
