"""What a survey's labels say of their answers: no answer at all, or no tick."""

from dataclasses import replace

import numpy as np

from ca_core.multiple.solution import Design
from ca_io.cells.tick_marks import marks_of
from ca_study.names import Names
from ca_study.prepare.non_answers import is_missing_code


def with_answer_kinds(design: Design, names: Names) -> Design:
    tables = design.tables
    missing, unticked = tables.is_blank, np.zeros(len(tables.owners), bool)
    for variable, labels, start in zip(
        tables.variables, tables.labels, tables.starts, strict=False
    ):
        shown = names.of_labels(variable, labels)
        missing[start : start + len(labels)] = list(map(is_missing_code, shown))
        marks = marks_of(dict(enumerate(labels))) if len(labels) == 2 else None
        if marks and len(marks.unticked) == 1:
            unticked[start + marks.unticked[0]] = True
    missing, owners = missing[design.slots], design.owners
    # Beside a lone answer, such as a tick, an active blank is the other answer.
    is_lone = np.bincount(owners, ~missing)[owners] < 2
    missing &= ~(is_lone & design.active & tables.is_blank[design.slots])
    return replace(design, missing=missing, unticked=unticked[design.slots])
