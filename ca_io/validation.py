"""Turns a failed validation into a message that names the field."""

from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from ca_core import InputError

Model = TypeVar("Model", bound=BaseModel)


def validated(model: type[Model], values: Any, noun: str) -> Model:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        fault = error.errors(include_url=False)[0]
    name = str(fault["loc"][0])[:60] if fault["loc"] else "given"
    if fault["type"] == "extra_forbidden":
        raise InputError(f"There is no {noun} called {name}.")
    if fault["type"] == "missing":
        raise InputError(f"The {noun} {name} is missing or incomplete.")
    if fault["type"] == "tuple_type":
        raise InputError(f'The {noun} {name} takes a list, as in ["a", "b"].')
    reason = fault["msg"].replace("Input", "it").replace("Value error, ", "").rstrip(".")
    raise InputError(f"The {noun} {name} cannot be {repr(fault['input'])[:60]}: {reason}.")
