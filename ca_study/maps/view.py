"""What the maps step gives: the maps that can be shown, and the facts that read them."""

from collections.abc import Mapping
from typing import NamedTuple

from ca_io.notes import Note
from ca_study.findings.base import Fact, LazyTable
from ca_study.maps.map import Map


class View(NamedTuple):
    """One or two maps that are shown together."""

    label: str
    maps: tuple[Map, ...]
    axes: int  # how many the maps can choose from
    reading: tuple[Fact, ...] = ()
    lead: tuple[Fact, ...] = ()  # what must be read before the map can be
    notes: tuple[Note, ...] = ()
    tables: Mapping[str, LazyTable] = {}  # that are about these maps
    shows_finding: bool = True  # if not, it keeps its own title even as the first view
