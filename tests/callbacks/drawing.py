"""The page's regions as plain values, without a server."""

import orjson

from ca_study.compute.scheduler import Scheduler
from ca_study.storage.opening import open_study
from callbacks.rendering import page_of, render
from callbacks.updates import difference
from layouts.page.slots import Region


def view(repository, sent, scheduler=None):
    """Each region's contents, and what the page's script is told. With no scheduler, no job."""
    page = page_of(open_study(repository, sent), scheduler or Scheduler(repository.cache))
    return {Region(x.region): orjson.loads(x.text) for x in page.regions}, page.facts


def update(children, shown):
    """What to send for one region, and its new fingerprints."""
    region = render(children)
    sent = difference(region, shown)
    return orjson.loads(region.text) if isinstance(sent, orjson.Fragment) else sent, region.marks
