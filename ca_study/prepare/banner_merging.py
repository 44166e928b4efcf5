"""Merges a banner's answers, or the groups of one of its breakdowns."""

from dataclasses import replace

import numpy as np

from ca_core import InputError, Table
from ca_core.data.banner import Banner
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import require_dense
from ca_core.errors import name_some
from ca_core.types import Array
from ca_study.prepare.categories import Regrouping, regrouping
from ca_study.settings import Settings


def regrouped_banner(dataset: Dataset, banner: Banner, settings: Settings) -> Dataset:
    table = require_dense(dataset.table)
    way = table.variables.index(banner.variable)
    cells, labels = np.moveaxis(table.counts, way, 1), list(table.labels)
    banner = banner.of(labels[way])
    if new := regrouping(table.variables[1 - way], labels[1 - way], settings):
        if new.merges and not banner.one_answer:
            raise InputError(
                f"Categories of {table.variables[1 - way]} cannot be merged: one person can have "
                "given several of them, and would count twice."
            )
        cells, labels[1 - way] = _sums(cells, new), new.labels
    if new := regrouping(banner.variable, labels[way], settings):
        merged = _merged(banner, new)
        weights = np.ones(len(new.places))
        if banner.whole:  # percentages are averaged by their bases
            weights = np.where(_is_merged(new), banner.bases / merged.bases[new.places], 1)
        cells, labels[way], banner = _sums((cells * weights).T, new).T, new.labels, merged
    cells = np.moveaxis(cells, 1, way)
    data = Table(cells, labels, table.variables, percentages=table.percentages)
    return replace(dataset, data=data, banner=banner)


def _is_merged(new: Regrouping) -> Array:
    return np.bincount(new.places)[new.places] > 1


def _sums(lines: Array, new: Regrouping) -> Array:
    sums = np.zeros((len(new.labels), *lines.shape[1:]))
    np.add.at(sums, new.places, lines)
    return sums


def _merged(banner: Banner, new: Regrouping) -> Banner:
    breakdowns = []
    for k, label in enumerate(new.labels):
        members = np.flatnonzero(new.places == k)
        names = list(dict.fromkeys(banner.breakdowns[x] for x in members))
        if len(names) > 1:
            raise InputError(
                f"{label} would join groups of {name_some(names)}, and count people twice. "
                "Merge groups of one breakdown."
            )
        if len(members) > 1 and banner.whole and not (banner.bases[members] > 0).all():
            raise InputError(f"The percentages of {label} cannot be merged without their bases.")
        if len(members) > 1 and banner.overlap[members].any():
            raise InputError(f"The groups of {names[0]} overlap, so they cannot be merged.")
        breakdowns.append(names[0])
    bases = _sums(banner.bases, new)
    with np.errstate(divide="ignore", invalid="ignore"):
        effective = bases**2 / _sums(banner.bases**2 / banner.effective, new)
    return replace(
        banner,
        labels=new.labels,
        breakdowns=tuple(breakdowns),
        bases=bases,
        asked=_sums(banner.asked, new),
        effective=effective.round(6),
    )
