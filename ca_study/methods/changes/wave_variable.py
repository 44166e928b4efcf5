"""Which variable names the waves, where the file does not have it last, and which one moves."""

from collections.abc import Iterable
from typing import Any

from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable
from ca_io.notes import Note, Offer, Rank
from ca_study.findings.planes import COLUMNS, ROWS
from ca_study.names import mention
from ca_study.prepare.crossing import crossed_variables
from ca_study.prepare.time_order import names_waves
from ca_study.settings import Settings


def waves_last(dataset: Dataset, settings: Settings, most_waves: int) -> dict[str, Any]:
    """The change that puts it third, if that is beyond doubt and the user has chosen nothing."""
    crossed = crossed_variables(dataset)
    if settings.levels or settings.held_at or not (wave := _misplaced(dataset, settings, crossed)):
        return {}
    ways = dataset.ways
    # A third variable of two categories, such as sex, may well be what is to be compared.
    is_pair = most_waves == 2 == len(ways[crossed[2]])
    if len(ways[wave]) > most_waves or is_pair:
        return {}
    return {"variables": [*(x for x in crossed if x != wave), wave]}


def misplaced_wave_notes(dataset: Dataset, settings: Settings) -> list[Note]:
    crossed = crossed_variables(dataset)
    wave = _misplaced(dataset, settings, crossed) or _misplaced(dataset, settings, dataset.ways)
    if not wave:
        return []
    order = [*[x for x in crossed if x != wave][:2], wave]
    change = {"variables" if wave in crossed else "crossed": order, "levels": None, "held_at": None}
    change = {name: x for name, x in change.items() if x or getattr(settings, name)}
    text = (
        f"Categories of {mention(crossed[2])} are compared, as it is the third variable. "
        f"{mention(wave)} seems to name the waves."
    )
    return [Note(text, (Offer(f"Compare by {mention(wave)}", change),), Rank.MISLEADING)]


def _misplaced(dataset: Dataset, settings: Settings, among: Iterable[str]) -> str | None:
    crossed = crossed_variables(dataset)
    if settings.variables or settings.crossed or len(crossed) != 3:
        return None
    ways = dataset.ways
    # Two files are stacked as "source".
    if crossed[2] == "source" or names_waves(crossed[2], ways[crossed[2]]):
        return None
    found = [name for name in among if names_waves(name, ways[name])]
    return found[0] if len(found) == 1 else None


def usually_moving(table: AnyTable) -> int:
    """The side that gets arrows unless another is asked for: that with fewer categories."""
    return COLUMNS if len(table.rows) > len(table.columns) else ROWS
