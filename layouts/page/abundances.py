"""The fields that transform abundances, folded away until they are used."""

from typing import Any

from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable
from ca_study.methods import method_of
from ca_study.names import Names
from ca_study.prepare.abundance import species_way
from ca_study.settings import Settings
from layouts.components import html
from layouts.components.controls import details, entries, menu, segmented, switch

_SCALES = {"none": "As given", "sqrt": "Square root", "log1p": "log(1 + n)"}


def abundance_fields(
    dataset: Dataset, analysed: AnyTable, settings: Settings, names: Names
) -> list[Any]:
    is_used = settings.abundance != "none" or settings.downweight
    if not method_of(settings).uses("abundance", settings) or (dataset.banner and not is_used):
        return []
    ways = analysed.variables[:2]
    species = ways[species_way(dataset, analysed, settings)]
    sides = entries("species", species, {x: names.of_set(x) for x in ways})
    fields = [
        segmented("Each cell", entries("abundance", settings.abundance, _SCALES)),
        switch("Downweight rare species", "downweight", settings.downweight),
        menu("species", "The species are", sides),
    ]
    in_use = {"open": True} if is_used else {}
    title, name = "Transform abundances", "abundances"
    return [details(title, [html.Div(fields)], className=name, key=name, **in_use)]
