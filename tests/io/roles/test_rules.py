"""Each rule alone: a table that it must catch, and a near miss that it must leave."""

import tracemalloc

import numpy as np
import pytest

from ca_io.cells.grid import grid_from_rows
from ca_io.cells.numbers import parse_numbers
from ca_io.log import ReadLog
from ca_io.options import Overrides
from ca_io.roles import (
    counts,
    descriptors,
    marks,
    overlaps,
    questions,
    site_facts,
    statistics,
)
from ca_io.roles import subheaders as under
from ca_io.roles.block import Block, find_block
from ca_io.roles.columns import describe_columns
from ca_io.roles.edges import CATEGORY_RULES, STATISTIC_RULES, Edge, series_of
from ca_io.roles.grid_profile import GridProfile

A, B, C = "a,12,36,51,13,70", "b,12,42,5,30,9", "c,56,43,36,65,21"
ABC = f"{A};{B};{C}"
PAIRS = "ash,100,900,400,2500;ash ~,{};elm,1600,100,3600,900;elm ~,{}"


def grid_of(text):
    return grid_from_rows([line.split(",") for line in text.split(";")])


def series(text, axis):
    """Each member is written as its labels, with / between tiers, and then its cells."""
    grid = grid_of(text.replace("/", ","))
    depth, (height, width) = 1 + text.split(";")[0].count("/"), grid.codes.shape
    tiers, numbers = list(grid.codes.T[:depth]), parse_numbers(grid)
    own = Edge("line", np.arange(height), tiers, [""] * depth, grid.texts)
    other = Edge("column", np.arange(depth, width), [], [], grid.texts)
    block = Block(grid, numbers, (), grid.codes[:0], own.positions, other.positions)
    found = series_of(block, numbers.with_point, own, other)
    return type(found)(**{**vars(found), "axis": axis})


# The rule, a table with the members that it catches, and a table that it leaves alone.
SERIES_RULES = {
    statistics.closing_remarks: (f"{ABC};,,,,Answered,12", [3], f"{ABC};,,,,7,12"),
    statistics.nothing_to_count: (f",,,,,;{ABC}", [0], f"u,,,,,;{ABC}"),
    statistics.labelled_statistics: (
        "a/n,3,9;/%,25,75;b/n,4,4;/%,50,50",
        [1, 3],
        "a/f,3,9;/m,20,71;b/f,4,4;/m,55,8",
    ),
    statistics.significance_letters: (f"{A};,B,,AC,,;{B}", [1], f"{A};u,B,,AC,,;{B}"),
    statistics.worked_out_from_counts: (
        f"{A};,6.6,19.8,28.0,7.1,38.5;{B};,12.2,42.9,5.1,30.6,9.2",
        [1, 3],
        f"{A};,9.6,19.8,25.0,7.1,38.5;{B};,15.2,39.9,5.1,30.6,9.2",
    ),
    statistics.percent_signs: (f"{ABC};u,1%,2%,9%,4%,5%", [3], f"{ABC};50%,1,2,9,4,5"),
    statistics.margins_of_error: (
        PAIRS.format("16,48,32,80", "64,16,96,48"),
        [1, 3],
        PAIRS.format("10,88,41,255", "150,11,340,95"),
    ),
    statistics.averages: (f"{ABC};Mean,2.5,2.1,1.9,2,3", [3], f"{A};Average,9,1,4,4,2;{B};{C}"),
    statistics.share_of_total: (
        f"{ABC};u,16.0,24.2,18.4,21.6,20.0",
        [3],
        f"{ABC};u,19.0,21.2,18.4,21.6,20.0",
    ),
    descriptors.fractions_beside_counts: (
        f"u,1.5,2.2,7.1,3,9.9;{ABC}",
        [0],
        f"u,1.5,2,7,3,9;{ABC}",
    ),
    descriptors.ranks: (f"{ABC};u,5,1,4,2,3", [3], f"{ABC};u,5,1,4,1,1"),
    descriptors.years: (f"year,2001,1987,2020,1999,2010;{ABC}", [0], f"year,21,19,20,9,2;{ABC}"),
    descriptors.one_number_throughout: (f"numOtus,3,3,3,3,3;{ABC}", [0], f"u,3,3,3,3,3;{ABC}"),
    descriptors.codes: (f"u,5101,5107,5103,5105,5102;{ABC}", [0], f"u,1,0,1,1,1;{ABC}"),
    descriptors.measurements: (f"depth,410,900,75,380,620;{ABC}", [0], f"depth,41,9,7,38,62;{ABC}"),
    descriptors.outweighs_the_rest: (
        f"u,9100,4000,7500,2300,1900;{ABC}",
        [0],
        f"u,910,400,750,230,190;{ABC}",
    ),
    overlaps.subtotals: (
        f"u,24,78,56,43,79;{ABC};Total,80,121,92,108,100",
        [0],
        f"u,24,78,56,43,79;{ABC};Total,104,199,148,151,179",
    ),
    overlaps.higher_ranks: (
        f"k,80,121,92,108,100;k|p,24,78,56,43,79;k|p|{A};k|p|{B};k|{C}",
        [0, 1],
        f"k,8,12,9,10,10;k|p,2,7,5,4,7;k|p|{A};k|p|{B};k|{C}",
    ),
    overlaps.total_in_a_tier: (
        f"n/u,24,78,56,43,79;n/{A};n/{B};s/u,24,78,56,43,79;s/{A};s/{B}",
        [0, 3],
        f"n/u,34,78,56,43,79;n/{A};n/{B};s/u,24,78,56,43,79;s/{A};s/{B}",
    ),
    overlaps.parts_of_a_line: (
        f"{A};of which u,4,4,18,2,9;{B}",
        [1],
        f"{A};of which u,40,4,18,2,9;{B}",
    ),
    site_facts.lines_of_facts: (f"use,u,v,u,u,v;{ABC}", [0], f"use,x,x,x,x,x;{ABC}"),
    overlaps.rough_total: (f"{ABC};Persons,84,118,92,111,96", [3], f"{ABC};u,94,108,72,131,96"),
}


@pytest.mark.parametrize("rule", STATISTIC_RULES + CATEGORY_RULES, ids=lambda x: x.__name__)
def test_a_rule_on_rows_or_columns(rule):
    caught, members, spared = SERIES_RULES[rule]
    of_lines = (statistics.closing_remarks, statistics.nothing_to_count, site_facts.lines_of_facts)
    axis = "line" if rule in of_lines else "column"
    (guess,) = rule(series(caught, axis))
    assert list(guess.members) == members
    acted_on = [x for x in rule(series(spared, axis)) if x.sureness != "possible"]
    assert acted_on == [] and (guess.sureness != "possible" or not [*rule(series(spared, axis))])


ANSWERS = ";".join(f"{k},{'uv'[k % 2]},{'xyz'[k % 3]}" for k in range(1, 25))
TABLE = "u,12,7,56;v,36,42,43;w,51,5,36"
SUBHEADER_RULES = {
    under.units: (f"x,a,b,c;,n,n,n;{TABLE}", f"x,a,b,c;,n,%,n;{TABLE}"),
    under.program_codes: (
        f"x,a,b,c;<chr>,<int>,<int>,<dbl>;{TABLE}",
        f"x,a,b,c;t,<5,<5,<5;{TABLE}",
    ),
    under.column_letters: (f"x,a,b,c;,A,B,C;{TABLE}", f",Grade,,;,A,B,C;{TABLE}"),
    under.column_numbers: (f"x,a,b,c;1,2,3,4;{TABLE}", f"x,a,b,c;t,1,2,3;{TABLE}"),
    under.answer_options: (f"id,p,q;,Response,Response;{ANSWERS}", f"id,p,q;,u,x;{ANSWERS}"),
    under.question_text: (f"id,p,q;Number,Where?,How?;{ANSWERS}", f"id,p,q;none,t,w;{ANSWERS}"),
    under.units_of_measure: (f"kg,p,q;(kg),,;{ANSWERS}", f"kg,p,q;(kg),u,x;{ANSWERS}"),
}


@pytest.mark.parametrize("rule", under.RULES, ids=lambda x: x.__name__)
def test_a_rule_on_the_line_under_the_header(rule):
    def guess(text):
        grid = grid_of(text)
        survey = GridProfile.of(grid, parse_numbers(grid), None, ())
        return rule(survey, 0, 1, survey.lines[2:])

    assert [guess(text) is not None for text in SUBHEADER_RULES[rule]] == [True, False]


@pytest.mark.parametrize(
    ("rule", "caught", "spared"),
    [
        (marks.counts_with_statistics, ["23 (41%)", "41% (23)", "23 ±4"], ["23 (few)", "2.5 (41)"]),
        (marks.flag_letters, ["23 p", "23 AB", "23[e]"], ["23 k", "23 kg", "23 years"]),
        (marks.footnote_signs, ["23*", "23 †"], ["5*", "*"]),
        (marks.any_mark, ["23 years", "23+"], ["<23", "2-3"]),
    ],
)
def test_a_rule_on_marked_cells(rule, caught, spared):
    assert rule(dict(enumerate(caught)), 9) == dict.fromkeys(range(len(caught)), "23")
    assert rule(dict(enumerate(spared)), 9) == {}


def records(text):
    block = find_block(grid_of(text), Overrides(), ReadLog())
    return block, describe_columns(block)


def long(heading, cells):
    keys = ["u,x", "u,y", "v,x", "v,y", "w,x", "w,y"]
    return ";".join([f"p,q,{heading}", *map(",".join, zip(keys, cells.split(), strict=True))])


SHARES = "31,25.4 91,74.6 17,30.9 38,69.1 64,72.7 24,27.3"
RECORD_RULES = {
    questions.identifiers: (f"id,p,q;{ANSWERS}", [0], long("n", "1 2 3 4 5 6")),
    questions.bookkeeping: (
        long("Status,Progress,ResponseId", "a,1,R " * 6),
        [2, 3, 4],
        long("Status,Progress,Finished", "a,1,R " * 6),
    ),
    questions.constants: (long("t", "2020 " * 6), [2], long("t", "5 " * 6)),
    questions.codes_of_names: (long("q code", "1 2 " * 3), [2], long("dose", "1 2 " * 3)),
    questions.statistics_of_a_count: (
        long("k,m", SHARES),
        [3],
        long("k,m", SHARES.replace("25.4", "45.4")),
    ),
    counts.named_count: (long("Freq", "3 9 4 4 1 8"), [2], "wind,N,S;u,5,5;v,5,7;w,2,7"),
    counts.named_weight: (long("wgt", "3 9 4 4 1 8"), [2], long("width", "3 9 4 4 1 8")),
    counts.one_line_a_cell: (long("k", "3 9 4 4 1 8"), [2], long("age", "3 9 4 4 1 8")),
}


@pytest.mark.parametrize("rule", RECORD_RULES, ids=lambda x: x.__name__)
def test_a_rule_on_the_columns_of_records(rule):
    def members(text):
        found = rule(*records(text))
        guesses = filter(None, [found]) if rule in counts.COUNT_RULES else found
        return [k for guess in guesses for k in guess.members]

    caught, expected, spared = RECORD_RULES[rule]
    assert (members(caught), members(spared)) == (expected, [])


def test_a_long_constant_column_takes_little_memory():
    cells = np.random.default_rng(0).poisson(30, (4, 5_000))
    cells[0] = 500
    columns = series(
        ";".join(f"c{k}," + ",".join(map(str, x)) for k, x in enumerate(cells)), "column"
    )
    tracemalloc.start()
    (guess,) = descriptors.one_number_throughout(columns)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert guess.evidence == "It is 500 throughout" and peak < 10 * cells.nbytes
