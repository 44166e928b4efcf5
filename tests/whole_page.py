"""Every region of a page at once. callbacks/rendering.py builds only those that have changed."""

from layouts.page import notes, regions
from layouts.page.analysed import Analysed


def all_regions(source, analysis):
    listed = regions.listing(source.study.dataset, analysis.settings, analysis.scheduler)
    warnings = notes.of_file(source, analysis.settings, is_analysed=True).warnings
    known = Analysed.of(analysis, has_table=bool(listed.table))
    shown = regions.results(analysis, listed, warnings, regions.path_key(analysis))
    return regions.about_source(source, listed, known) | regions.about_data(listed, known) | shown
