"""No setting can change the numbers and leave the methods paragraph as it was."""

import numpy as np
import pytest

from ca_study.settings import USES
from ca_study.settings.steps import Step
from tests.study.paragraphs import ACTIVE, analysed, study_of, text_of

CA, SLICE, BY_ROWS = {"method": "ca"}, {"method": "ca", "third": "slice"}, {"scaling": "rows"}
GROUPS = {"supplementary_variables": ["sugar", "pub"], "group_by": ["sugar"], "view": "respondents"}

# For each setting: a study, a value that is not the default, and any settings that it needs.
STATED = {
    "top_boxes": ("ratings", {"Q1": 2}, {"top_boxes": {"Q1": 1}}),
    "as_numbers": ("tea", ["cups"], {"supplementary_variables": ["cups"]}),
    "bands": (
        "tea",
        {"age": [30, 50]},
        {"supplementary_variables": ["age"], "bands": {"age": [31, 50]}},
    ),
    "merged": ("tea", {"Tea": {"dark": ["black", "Earl Grey"]}}),
    "category_order": ("coffee", {"wave": ["Wave 3", "Wave 2", "Wave 1"]}),
    "filters": ("tea", {"sugar": ["sugar"]}),
    "dropped": ("crossed", {"sugar": ["sugar"]}),
    "ranges": ("tea", {"age": [20, 60]}),
    "weight": ("tea", "size"),
    "sampling_cluster": ("tea", "town"),
    "sampling_stratum": ("crossed", "area", {"sampling_cluster": "town"}),
    "text": ("tea", "why", CA),
    "pooled_by": ("open", "Tea"),
    "language": ("open", "fr"),
    "stop_words": ("open", False),
    "lemmas": ("open", False),
    "drop_concentrated": ("open", False),
    "own_stop_words": ("open", ["gift"]),
    "kept_words": ("open", ["the"]),
    "phrases": ("open", ["like the"]),
    "method": ("hair_eye", "nsca"),
    "axes": ("hair_eye", 2),
    "crossed": ("crossed", ["Tea", "price"]),
    "cells": ("hair_eye", "amounts"),
    "effective_n": ("hair_eye", 300, {"cells": "weighted", "effective_n": 200}),
    "variables": ("hair_eye", ["hair", "eye"], {"method": "nsca"}),
    "left_out": ("hair_eye", {"hair": ["red"]}),
    "supplementary": ("tea", {"How": ["other"]}),
    "third": ("referenda", "combine", CA),
    "level": ("referenda", "1998", SLICE),
    "rescale_waves": ("coffee", "shares"),
    "levelled_cells": ("hair_eye", [["eye: blue", "hair: blond"]]),
    "abundance": ("meadows", "sqrt"),
    "downweight": ("meadows", True),
    "species": ("meadows", "site", {"downweight": True}),
    "beta": ("hair_eye", 0.5),
    "constant": ("hair_eye", 0.5),
    "dissimilarity": ("hair_eye", "log"),
    "search": ("brands", "criss-cross"),
    "levels": ("referenda", ["1998", "1988"]),
    "transform": ("referenda", "none"),
    "equal_totals": ("referenda", True),
    "shared_only": ("uneven", True, {"left_out": {"brand": ["d"]}}),
    "leave_out_diagonal": ("mobility", True),
    "ranks": ("students", [2, 2, 2]),
    "remove": ("students", ["IK"]),
    "refit": ("students", False, {"remove": ["IK"]}),
    "reference": ("students", "occupation"),
    "follow_finding": ("crossed", True, {"method": "ca3", "crossed": ["where", "sugar", "how"]}),
    "moving": ("coffee", "both"),
    "held_at": ("coffee", "Wave 1"),
    "regions": ("hair_eye", True),
    "axes_test": ("hair_eye", True),
    "independent_counts": ("meadows", True, CA),
    "clusters": ("hair_eye", "rows"),
    "cluster_axes": ("hair_eye", 1, {"clusters": "rows"}),
    "cluster_count": ("hair_eye", 2, {"clusters": "rows"}),
    "plane": ("hair_eye", [1, 3]),
    "view": ("meadows", "fitted"),
    "dimension": ("mobility", 2),
    "focus": ("hair_eye", "hair: red"),
    "scaling": ("hair_eye", "rows"),
    "balance": ("hair_eye", False, BY_ROWS),
    "species_drawn": ("meadows", 10, {"method": "dca"}),
    "flip_x": ("hair_eye", True),
    "flip_y": ("tea", True),
    "rotation": ("mobility", 30),
    "angle": ("hair_eye", 30),
    "on_right": ("hair_eye", "hair: red"),
    "rim": ("hair_eye", "rows", {"scaling": "columns"}),
    "questions": ("tea", [*ACTIVE[:-1], "sugar"]),
    "supplementary_variables": ("tea", ["sugar"]),
    "unanswered": ("tea", "category"),
    "segments": ("tea", 3),
    "segment_axes": ("tea", 1, {"segments": 3}),
    "inertia": ("tea", "benzecri"),
    "stretched": ("tea", True),
    "passive_shown": ("tea", True),
    "within": ("tea", {"sugar": ["sugar"]}),
    "headings": ("tea", {"Buying": ["where", "price"]}),
    "group_by": ("tea", ["sugar", "pub"], GROUPS),
    "group_layout": ("tea", "panels", GROUPS),
    "group_ellipses": ("tea", "none", GROUPS | {"group_ellipses": "confidence"}),
    "constraints": ("meadows", ["pH"]),
    "conditions": ("meadows", ["valley"]),
    "blocks": ("meadows", "valley"),
    "forward_selection": ("meadows", True),
    "as_groups": ("meadows", ["moisture"]),
    "arrows": ("meadows", ["pH"], CA),
    "score": ("scores", "texture liking"),
    "date_by": ("graves", "date (BC)"),
    "dates_run": ("graves", "backwards"),
    "placed_dates": ("graves", {"sex": [["male", ""], ["female", "male"]]}, {"date_by": "sex"}),
    "reverse_order": ("graves", True),
    "adopted_order": ("graves", "taxicab"),
    "moved_rows": ("graves", [["grave: G1", "grave: G2"]]),
    "centred": ("hair_eye", True, {"beta": 0.5}),
    "log_ratio": ("brands", True),
    "subset": ("hair_eye", {"hair": ["black", "red", "blond"]}),
    "min_total": ("hair_eye", {"hair": 100}),
    "min_occurrences": ("letters", {"word": 10}),
    "top": ("hair_eye", {"hair": 3}),
    "distinctive": ("hair_eye", {"hair": 3}),
    "fill_in": ("mobility", True),
}
# These only order, mark or list what is there.
UNSTATED = {
    "in_order": ("tea", {"price": True}),
    "distances": ("hair_eye", True),
    "ordered": ("students", "study"),
    "order_axis": ("hair_eye", 2),
    "units": ("hair_eye", "percent"),
}


def without_and_with(setting, key, value, others=None):
    return study_of(key, **others or {}), study_of(key, **(others or {}) | {setting: value})


def test_every_setting_before_the_presentation_has_a_case_here():
    """A new one needs a sentence in the paragraph and a line in STATED, or else in UNSTATED."""
    before = {name for name, use in USES.items() if use.step <= Step.MAPS}
    assert before - {*STATED, *UNSTATED} == set()
    assert {*STATED, *UNSTATED} <= {*USES}


@pytest.mark.parametrize("setting", STATED)
def test_a_setting_that_changes_the_numbers_changes_the_paragraph(setting):
    before, after = without_and_with(setting, *STATED[setting])
    assert text_of(before) != text_of(after)


@pytest.mark.parametrize("setting", UNSTATED)
def test_a_setting_that_goes_unstated_changes_no_figure_and_moves_no_point(setting):
    before, after = map(analysed, without_and_with(setting, *UNSTATED[setting]))
    assert before.settings != after.settings
    np.testing.assert_equal(dict(before.summary), dict(after.summary))
    places = ([x.xy for chart in one.maps for x in chart.sets] for one in (before, after))
    np.testing.assert_equal(*places)
