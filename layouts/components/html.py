"""HTML elements, called as those of `dash.html` are and sent to the browser as the same JSON.

Dash's own check every argument against a long list, which took a quarter of the time of a request.
"""

from dataclasses import dataclass
from typing import Any, ClassVar


class Component:
    """The name of a subclass is the name that the browser knows it by."""

    package: ClassVar[str] = "dash_html_components"

    def __init_subclass__(cls) -> None:
        # orjson writes the attributes of a dataclass itself, without a call to Python for each.
        dataclass(init=False, repr=False, eq=False)(cls)

    def __init__(self, children: Any = None, **props: Any) -> None:
        if children is not None:
            props["children"] = children
        self.props = props
        self.type = type(self).__name__
        self.namespace = self.package

    def __repr__(self) -> str:
        return f"{type(self).__name__}(**{self.props!r})"

    @property
    def children(self) -> Any:
        return self.props.get("children")

    def to_plotly_json(self) -> dict[str, Any]:
        return {"props": self.props, "type": self.type, "namespace": self.namespace}


class Aside(Component): ...


class B(Component): ...


class Button(Component): ...


class Code(Component): ...


class Details(Component): ...


class Dialog(Component): ...


class Div(Component): ...


class Fieldset(Component): ...


class Figcaption(Component): ...


class Figure(Component): ...


class H1(Component): ...


class H2(Component): ...


class H3(Component): ...


class H4(Component): ...


class Header(Component): ...


class Hr(Component): ...


class I(Component): ...  # noqa: E742


class Label(Component): ...


class Legend(Component): ...


class Li(Component): ...


class Main(Component): ...


class Mark(Component): ...


class P(Component): ...


class Pre(Component): ...


class Progress(Component): ...


class Section(Component): ...


class Select(Component): ...


class Small(Component): ...


class Span(Component): ...


class Strong(Component): ...


class Summary(Component): ...


class Table(Component): ...


class Tbody(Component): ...


class Td(Component): ...


class Th(Component): ...


class Thead(Component): ...


class Tr(Component): ...


class Ul(Component): ...
