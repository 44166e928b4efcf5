"""What a tasting needs with no setting: its ideal product aside, and its servings together."""

from collections.abc import Iterator

from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.tastings import is_ideal
from ca_core.types import Labels
from ca_io.notes import Note, Offer
from ca_study.names import mention_some
from ca_study.settings import Settings

_FEWEST_REAL_PRODUCTS = 3


def ideal_products(dataset: Dataset) -> dict[str, Labels]:
    """By variable. None where too few products would be left for a map."""
    if not isinstance(dataset.data, Cases) or not (grid := dataset.data.tasting):
        return {}
    products = grid.labels[grid.ways[0]]
    ideal = tuple(filter(is_ideal, products))
    has_enough = len(products) - len(ideal) >= _FEWEST_REAL_PRODUCTS
    return {grid.ways[0]: ideal} if ideal and has_enough else {}


def with_ideal_supplementary(dataset: Dataset, settings: Settings) -> Settings:
    if not (ideal := ideal_products(dataset)):
        return settings
    return settings.model_copy(update={"supplementary": ideal | settings.supplementary})


def ideal_notes(dataset: Dataset, settings: Settings) -> Iterator[Note]:
    for way, labels in ideal_products(dataset).items():
        passive = settings.supplementary.get(way, ())
        if not {*labels} <= {*passive} or way not in dataset.crossed:
            continue
        rest = settings.supplementary | {way: tuple(x for x in passive if x not in labels)}
        yield Note(
            f"{mention_some(way, labels)} is taken as imagined, not tasted. So it is "
            "supplementary: it has a place on the map, but no part in shaping it.",
            (Offer("Make it active", {"supplementary": {k: x for k, x in rest.items() if x}}),),
        )


def with_tasters_as_clusters(dataset: Dataset, settings: Settings) -> Settings:
    """A taster who had a product twice has two cases, which are not two people."""
    cases = dataset.data
    if not isinstance(cases, Cases) or not cases.tasting or settings.sampling_cluster:
        return settings
    if cases.tasting.taster not in cases.variables:
        return settings
    return settings.model_copy(update={"sampling_cluster": cases.tasting.taster})
