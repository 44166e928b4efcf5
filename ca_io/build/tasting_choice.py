"""Reads a file as a tasting if the clues favour that, and offers the reading that loses."""

from ca_core.data.dataset import Dataset
from ca_io.build.tasting import NOT_A_TASTING, read_tasting
from ca_io.errors import ReadError
from ca_io.log import ReadLog
from ca_io.notes import reader_note
from ca_io.options import Overrides, giving
from ca_io.readings.reading import CLOSE, PLAUSIBLE, strongest
from ca_io.readings.tastings import Tasting, find_tastings, tasting_without_ticks
from ca_io.roles.block import Block
from ca_io.roles.columns import Column, combinations, describe_columns
from ca_io.roles.side_by_side import stacked_by_taster
from ca_io.roles.tasting_columns import tick_marks
from ca_io.verdicts import Guess

_MOST_SCORES = 1


def tasting_if_likely(
    block: Block, columns: list[Column], given: Overrides, log: ReadLog
) -> Dataset | None:
    is_open = given.ticks and given.shape in (None, "cases") and given.label_columns is None
    if given.tasting is False or not is_open:
        return None
    if not given.columns and (dataset := _side_by_side(block, columns, given, log)):
        return dataset
    found = find_tastings(block, columns, given)
    if not found:
        if given.tasting:
            raise ReadError(
                "A tasting needs a column for the taster, one for the product, and two or more "
                "columns of ticks, with a line for each taster and product.",
                offers=[("Guess again", {"tasting": None})],
            )
        if not given.variables and (pair := tasting_without_ticks(block, columns)):
            _say_ticks_are_missing(*pair, log)
        return None
    best = found[0]
    why = f"{strongest(best.clues) or 'Each line has the ticks of one product'}."
    if best.score <= 0 and not given.tasting:
        if best.score > -PLAUSIBLE:
            log.rival(why, {"tasting": True}, -best.score, is_close=best.score > -CLOSE / 2)
        return None
    own = ReadLog()  # dropped if the user's variables or count are those of single lines
    if (dataset := read_tasting(block, columns, best, given, own)) is None:
        return None
    own.notes, log.notes = log.notes, own.notes
    log.extend(own)
    log.columns = own.columns
    log.pin(why, {"tasting": True})
    if not given.tasting:
        text = "This takes each line for another person."
        log.rival(text, NOT_A_TASTING, best.score, is_close=best.score < CLOSE)
        _offer_another_product(found, log)
    return dataset


def _say_ticks_are_missing(taster: Column, product: Column, log: ReadLog) -> None:
    text = (
        f"This looks like a tasting, by {taster.name} and {product.name}, but its attributes are "
        "not ticks, so tests take each line for another person. To read it as a tasting, write "
        "the attributes as 1 and 0."
    )
    log.note(text)
    log.misgive(1, "It may be a tasting, whose attributes are not ticks.")


def _side_by_side(
    block: Block, columns: list[Column], given: Overrides, log: ReadLog
) -> Dataset | None:
    if (stacked := stacked_by_taster(block, columns)) is None:
        return None
    taster, product, *others = own_columns = describe_columns(stacked)
    is_ticks = [tick_marks(stacked, x) is not None for x in others if x.filled]
    if sum(is_ticks) < max(2, len(is_ticks) - _MOST_SCORES):
        return None
    own = ReadLog()  # its lines and columns are not the file's
    try:
        dataset = read_tasting(stacked, own_columns, Tasting(taster, product, ()), given, own)
    except ReadError:
        return None
    if dataset is None:
        return None
    text = f"Read as a tasting, with a block of {len(others):,} columns for each taster."
    back = {"tasting": False, "shape": "crosstab"}
    log.notes[:0] = [reader_note(text, "Keep each column apart", back), *own.notes[1:]]
    log.settle(**own.settled)
    log.columns = own.columns
    log.pin("The same headings come again for each taster.", {"tasting": True})
    log.assign("column", Guess([columns[0].position], "variable", "It names the product"))
    log.assign("column", Guess([x.position for x in columns[1:]], "tick", "It is one taster's"))
    return dataset


def _offer_another_product(found: list[Tasting], log: ReadLog) -> None:
    """A product's code and its name give the same table."""
    best = found[0]
    for other in found[1:]:
        gap, product = best.score - other.score, other.product
        is_same = combinations([best.product.codes, product.codes]) == product.levels
        if gap < PLAUSIBLE and not (is_same and product.levels == best.product.levels):
            options = {"tasting": True, **giving("column", [product.position], "label")}
            log.rival(f"This takes {product.name} for the product.", options, gap, is_close=gap < 1)
            return
