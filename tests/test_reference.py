from dataclasses import fields, is_dataclass

import ca_core
import ca_study
from docs.make_keywords import MODULE, keywords
from docs.make_reference import PAGE, entries, inherited_fields, reference


def test_the_reference_is_that_of_the_docstrings():
    assert PAGE.read_text("utf-8") == reference(), "Run `make reference`."


def undocumented_fields(kind):
    listed = {x for text in inherited_fields(kind) for entry in entries(text) for x in entry.names}
    return [x.name for x in fields(kind) if x.name not in listed and not x.name.startswith("_")]


def test_every_field_of_a_result_is_described():
    public = [getattr(x, name) for x in (ca_core, ca_study) for name in x.__all__]
    results = [x for x in public if is_dataclass(x) and "Result" in x.__name__]
    assert len(results) > 8
    assert {x.__name__: lacking for x in results if (lacking := undocumented_fields(x))} == {}


def test_the_keywords_of_analyse_are_the_settings():
    assert MODULE.read_text("utf-8") == keywords(), "Run `make reference`."
