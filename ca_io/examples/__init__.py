"""The built-in tables, with whom they come from and the method that each shows off."""

import json
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from ca_core import InputError
from ca_core.data.annotations import Annotations
from ca_core.data.dataset import Dataset
from ca_io.reader import ReadOptions, read_file
from ca_io.reader.fact_sheets import fact_sheets


class Example(NamedTuple):
    title: str
    source: str
    settings: dict[str, Any]
    file: str = ""  # unless it is the CSV file that is named after its key


# The paper's abbreviations, as its section 8 spells them out.
_SPELT_OUT = json.loads((files(__name__) / "students.names.json").read_bytes())
_EYES = {f"eye: {x}": f"{x} eyes" for x in ("brown", "hazel", "green", "blue")}
_HAIR = {f"hair: {x}": f"{x} hair" for x in ("black", "brunette", "red", "blond")}
_BUT_ONE = ["leader", "solution", "rapport", "efficient", "relevant", "essential", "trusted"]
_PARTIES = [
    *("Strong Democrat", "Weak Democrat", "Leans Democrat", "Independent"),
    *("Leans Republican", "Weak Republican", "Strong Republican"),
]
_SCHOOLING = [
    *("Up to 8th grade", "Some high school", "High school", "Some college"),
    *("College degree", "Master's degree", "PhD"),
]
_POLITICAL_VIEWS = ["Self", "Sees Clinton as", "Sees Dole as"]

EXAMPLES = {
    "hair_eye": Example(
        "Hair and eye colour",
        "592 people. Snee (1974), as printed by Bavaud.",
        {"names": _EYES | _HAIR},
    ),
    "brands": Example(
        "Brands and their attributes",
        "Whitlark and Smith (2001), as printed by Choulakian (2020).",
        {"method": "taxicab"},
    ),
    "brands_subset": Example(
        "Brands, apart from innovation (a subset)",
        "Whitlark and Smith (2001), as printed by Choulakian (2020).",
        {"subset": {"attribute": _BUT_ONE}},
        file="brands.csv",
    ),
    "glass": Example(
        "Roman glass, by log-ratios (simulated)",
        "Simulated: the oxides in 28 sherds from four invented sites, in percent by weight.",
        {"centred": True, "beta": 0, "constant": 0.005, "scaling": "rows"},
    ),
    "coffee": Example(
        "Coffee shops in three waves (simulated)",
        "Simulated: the share who say each statement of each brand. The brands are invented.",
        {"method": "waves"},
    ),
    "yoghurts": Example(
        "A tasting of yoghurts (simulated)",
        "Simulated: 120 tasters tick words for seven invented yoghurts, and rate their liking.",
        {"supplementary": {"product": ["Ideal"]}},
    ),
    "meadows": Example(
        "Meadow plants and their sites (simulated)",
        "Simulated: shoots of 24 plants at 48 sites, with facts about each site. All are invented.",
        {
            "method": "cca",
            "constraints": ["pH", "moisture", "management"],
            "colour_by": "management",
            "scaling": "rows",
            "unlabelled": ["site"],
            "names": {"column": "species"},
        },
    ),
    "graves": Example(
        "Graves and their goods (simulated)",
        "Simulated: 20 types of goods in 36 graves, with phases and some dates. All are invented.",
        {"method": "seriation", "names": {"column": "type"}},
    ),
    "election": Example(
        "American voters in 1996",
        "944 respondents. American National Election Studies, 1996, in the public-domain extract "
        "that statsmodels carries; incomes are in wider bands here.",
        {
            "method": "mca",
            "questions": ["Party", *_POLITICAL_VIEWS],
            "supplementary_variables": ["Vote", "Age"],
            "category_order": {"Party": _PARTIES, "Education": _SCHOOLING},
        },
    ),
    "letters": Example(
        "Letters and their words (simulated)",
        "Simulated: the words of 80 letters, by writers of five trades. All are invented.",
        {
            "min_occurrences": {"word": 3},
            "colour_by": "writer",
        },
    ),
    "inaugural": Example(
        "Inaugural addresses of US presidents",
        "60 speeches, 1789 to 2025, in the public domain. Transcripts compiled by Gerhard Peters "
        "and John T. Woolley, The American Presidency Project.",
        {"colour_by": "year"},
        file="inaugural.zip",
    ),
    "referenda": Example(
        "Two referenda in New Caledonia",
        "Le Monde, 10 November 1998, as printed by Dossou-Gbété and Grorud (2002).",
        {"method": "matched"},
    ),
    "mobility": Example(
        "Status of fathers and sons",
        "3,498 British men. Goodman (1979), as R's occupationalStatus has it.",
        {"method": "square"},
    ),
    "students": Example(
        "Studies, parents' work and sex",
        "405,998 French students, as printed by Lombardo, Carlier and D'Ambra.",
        {"method": "nsca3", "ranks": [3, 4, 2], "names": _SPELT_OUT},
    ),
}


def example_file(name: str) -> str:
    return EXAMPLES[name].file or f"{name}.csv"


@cache
def example_dataset(name: str) -> Dataset:
    if name not in EXAMPLES:
        raise InputError(f"There is no example {name[:60]}; choose from {', '.join(EXAMPLES)}.")
    path = files(__name__) / example_file(name)
    is_survey = "questions" in EXAMPLES[name].settings
    parsed = read_file(path.read_bytes(), ReadOptions(survey=is_survey))
    dataset = parsed.dataset
    for file, data in parsed.fact_files:  # its first column has the documents' labels
        sheet = fact_sheets(data, ReadOptions(), file)[0]
        facts = Annotations(dataset.data.variables[0], sheet.spelt[0], sheet.columns[1:])
        dataset = replace(dataset, annotations=(facts,))
    if is_survey or dataset.corpus or parsed.options.tasting:
        return dataset
    return replace(Dataset.of(dataset.table), annotations=dataset.annotations)
