"""The quick `replace` gives what the standard one does."""

import dataclasses

import numpy as np
import pytest

from ca_core import correspondence
from ca_io import example
from ca_study.frozen import replace
from ca_study.maps.map import PointSet

POINTS = PointSet("eye", ("blue", "green"), np.eye(2))


def test_a_copy_holds_what_a_standard_copy_does_and_forgets_what_was_cached():
    assert POINTS.keys == ["eye: blue", "eye: green"]
    copy = replace(POINTS, variable="hat")
    assert vars(copy) == vars(dataclasses.replace(POINTS, variable="hat"))
    assert copy.keys == ["hat: blue", "hat: green"]
    assert POINTS.variable == "eye"


def test_a_change_that_is_no_field_is_refused():
    with pytest.raises(TypeError, match="keys"):
        replace(POINTS, keys=[])


def test_a_copy_of_a_result_has_its_new_arrays_made_read_only():
    result = correspondence(example("hair_eye"))
    assert not replace(result, row_masses=np.ones(4)).row_masses.flags.writeable
