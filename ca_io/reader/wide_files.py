"""Reads a wide file's narrow grid by the usual rules, and reports the file's own columns."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ca_core.data.dataset import Dataset
from ca_io.build.from_grid import interpret
from ca_io.errors import ReadError
from ca_io.formats.wide_text import WideText
from ca_io.log import ReadLog
from ca_io.options import Overrides


def read_wide(wide: WideText, given: Overrides, log: ReadLog) -> Dataset:
    numbers = {str(raw + 1): str(k + 1) for k, raw in enumerate(wide.positions.tolist())}
    raw_numbers = {k: raw for raw, k in numbers.items()}
    # The middle columns are counts in any case.
    roles = {
        numbers.get(key, key): role
        for key, role in given.column_roles.items()
        if role != "count" or key in numbers
    }
    narrow = given.model_copy(update={"shape": "crosstab", "column_roles": roles})

    def in_file(change: Mapping[str, Any]) -> Mapping[str, Any]:
        if not (own := change.get("column_roles")):
            return change
        return {**change, "column_roles": {raw_numbers.get(k, k): x for k, x in own.items()}}

    try:
        return interpret(wide.grid, narrow, log, wide)
    except ReadError as error:
        raise ReadError(
            str(error), error.cell, offers=[(x, in_file(y)) for x, y in error.offers]
        ) from None
    finally:
        log.notes = [
            note._replace(offers=tuple(x._replace(change=in_file(x.change)) for x in note.offers))
            for note in log.notes
        ]
        log.rivals = [rival._replace(options=in_file(rival.options)) for rival in log.rivals]
        log.pinned = dict(in_file(log.pinned))
        log.chosen_columns = {int(wide.positions[k]): x for k, x in log.chosen_columns.items()}
        log.verdicts = [
            replace(x, positions=wide.in_file(np.array(x.positions, int)))
            if x.axis == "column"
            else x
            for x in log.verdicts
        ]
