"""The rows of a lettered table, where there are only its cells and perhaps their bases."""

import numpy as np

from ca_core.data.banner import Banner
from ca_core.errors import name_some
from ca_core.inference.group_shares import GroupAnswers, group_p_values
from ca_core.inference.same_people import mcnemar
from ca_core.types import Array
from ca_study.user_table.case_rows import Z_TEST
from ca_study.user_table.lettering import (
    WEIGHTED_BASE,
    Comparison,
    Row,
    letter_of,
    shares_of,
    withheld,
)


def of_separate_groups(
    shares: Array, people: Array, effective: Array, rounding: float = 0.0
) -> Comparison:
    """`shares` are rows by columns. Bases are for each cell, or for each column."""
    rows = []
    for own, *bases in zip(*np.broadcast_arrays(shares, people, effective), strict=True):
        sizes = np.nan_to_num(bases[1]) * ~np.isnan(own)
        answers = GroupAnswers.separate(np.nan_to_num(own).clip(0, 1) * sizes, sizes)
        rows.append(Row(own, bases[0], bases[1], group_p_values(answers, rounding)))
    return Comparison(rows, Z_TEST)


def of_counts(cells: Array, one_case: float | None, *, is_weighted: bool) -> Comparison:
    """Each person is in one cell, and is worth `one_case` there. None where that is not known."""
    totals = cells.sum(axis=0)
    found = of_separate_groups(shares_of(cells, totals), totals, totals / (one_case or np.nan))
    found = found._replace(base_name=WEIGHTED_BASE if is_weighted else "Base")
    if one_case:
        return found
    needs = "weights" if is_weighted else "clusters"
    return withheld(found, f"a test must allow for the {needs}, and this table cannot")


def of_bases(shares: Array, bases: Array, rounding: float) -> Comparison:
    """Nothing says whether the columns are the same people.

    If they are, the z test errs safely unless ticking one column makes another less likely. So
    where each might have picked just one column in a row, they are taken to have.
    """
    slack = shares.shape[1] * rounding / 2 + 1e-9
    may_exclude = (bases == bases[:, :1]).all() and (np.nansum(shares, axis=1) <= 1 + slack).all()
    if not may_exclude:
        about = (
            "The respondents are not here, so this assumes an unweighted random sample, in which "
            "the columns are separate groups, or the same people free to tick several columns."
        )
        return of_separate_groups(shares, bases, bases, rounding)._replace(about=about)
    rows = []
    for own, sizes in zip(shares, bases, strict=True):
        known = np.nan_to_num(own)
        more = np.maximum(np.maximum.outer(known, known) - rounding / 2, 0)
        fewer = np.minimum(np.minimum.outer(known, known) + rounding / 2, more)
        rows.append(Row(own, sizes, sizes, mcnemar(more * sizes[0], fewer * sizes[0])))
    about = (
        "The respondents are not here, so this assumes an unweighted random sample, and allows "
        "for the same people picking only one column in a row."
    )
    return Comparison(rows, "McNemar's test", about=about)


def of_banner(cells: Array, banner: Banner, is_active: Array) -> Comparison:
    """A breakdown's groups are separate people, so they are compared with each other only."""
    rounding = banner.rounding / banner.whole if banner.whole else 0.0
    people = np.where(np.isnan(banner.asked), banner.bases, banner.asked)
    found = of_separate_groups(banner.shares(cells), people, banner.effective, rounding)
    if np.isnan(banner.asked).all():
        found = found._replace(base_name=WEIGHTED_BASE)
    can_test = is_active & ~np.isnan(banner.effective)
    families, listed = -1 - np.arange(len(people)), []
    for number, (name, places) in enumerate(banner.groups.items()):
        if len(tested := places[can_test[places]]) > 1:
            families[tested] = number
            listed.append(f"{name} ({', '.join(map(letter_of, tested.tolist()))})")
    if not listed:
        return withheld(found, "no breakdown has two separate groups of known size")
    about = f"Columns are compared only within {name_some(listed, len(listed))}."
    if banner.is_weighted:
        about += " The weights are allowed for only as far as the file's bases show them."
    else:
        about += " This assumes an unweighted random sample."
    return found._replace(about=about, families=families, scope="each row of a breakdown")
