"""The mutants of cosmic-ray's operators, and a way to put one into a running process."""

import ast
import sys
import warnings
from functools import cached_property
from pathlib import Path
from types import FunctionType
from typing import NamedTuple

from cosmic_ray import plugins
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code


class Mutant(NamedTuple):
    path: str
    line: int
    operator: str
    occurrence: int

    def source(self):
        original = Path(self.path).read_text("utf-8")
        return mutate_code(original, plugins.get_operator(self.operator)(), self.occurrence)


def mutants_of(path):
    """All but those of annotations and decorators, which are declarations and compute nothing."""
    source = Path(path).read_text("utf-8")
    nodes, declared = (
        list(ast_nodes(get_ast(source))),
        list(_declarations(ast.parse(source), source)),
    )
    for name in sorted(plugins.operator_names()):
        operator = plugins.get_operator(name)
        if operator.arguments() or name.endswith(("RemoveDecorator", "NoOp")):
            continue
        positions = operator().mutation_positions
        starts = [start for node in nodes for start, _ in positions(node)]
        for occurrence, start in enumerate(starts):
            if not any(first <= start < last for first, last in declared):
                yield Mutant(str(path), start[0], name, occurrence)


def _declarations(tree, source):
    lines = source.encode().splitlines()

    def place(line, offset):  # ast counts bytes, and cosmic-ray letters
        return line, len(lines[line - 1][:offset].decode())

    for node in ast.walk(tree):
        parts = [getattr(node, "annotation", None), getattr(node, "returns", None)]
        if isinstance(node, ast.AnnAssign) and ast.unparse(node.annotation) == "TypeAlias":
            parts.append(node.value)
        for x in filter(None, [*parts, *getattr(node, "decorator_list", ())]):
            yield place(x.lineno, x.col_offset), place(x.end_lineno, x.end_col_offset)


def module_name(path):
    return ".".join(Path(path).with_suffix("").parts).removesuffix(".__init__")


def install(path, source):
    """Give a loaded module's functions and constants those of the source, wherever imported."""
    module = sys.modules[module_name(path)]
    changed = {"__name__": module.__name__}
    with warnings.catch_warnings(action="ignore"):  # of mutants such as `x is "a"`
        exec(compile(source, module.__file__, "exec"), changed)
    project = [x for name, x in list(sys.modules.items()) if name.startswith("ca_")]
    for name, new in changed.items():
        old = vars(module).get(name)
        if name.lstrip("_").isupper() and len(name) > 1:
            if type(new) is tuple:  # of rules, say, which are compared by identity
                new = tuple(_loaded(x, module) for x in new)
            for other in project:
                if vars(other).get(name, other) is old:
                    setattr(other, name, new)
        elif getattr(old, "__module__", None) == module.__name__:
            _take_over(old, new)


def _loaded(item, module):
    """The module's own function in place of its copy. It takes over the copy's code."""
    is_copy = isinstance(item, FunctionType) and item.__module__ == module.__name__
    return vars(module).get(item.__name__, item) if is_copy else item


def _take_over(old, new):
    if isinstance(old, FunctionType):
        old.__code__, old.__defaults__ = new.__code__, new.__defaults__
        old.__kwdefaults__ = new.__kwdefaults__
    elif isinstance(old, type):
        for name, member in vars(old).items():
            if not name.startswith("_abc") and name in vars(new):
                _take_over(member, vars(new)[name])
    elif isinstance(old, property):
        _take_over(old.fget, new.fget)
    elif isinstance(old, cached_property):
        _take_over(old.func, new.func)
    elif isinstance(old, classmethod | staticmethod):
        _take_over(old.__func__, new.__func__)
    elif hasattr(old, "cache_clear"):
        old.cache_clear()
        _take_over(old.__wrapped__, new.__wrapped__)
