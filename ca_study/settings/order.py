"""The settings that turn or rearrange a seriation. None changes its test or its intervals."""

from typing import Annotated, Literal

from pydantic import BaseModel, Field

from ca_study.settings.steps import Feature, Refers, Step, Survives, Use

MOST_MOVES = 1_000
_MOST_PLACED = 100

OtherOrder = Literal["beta 0.25", "beta 0.5", "beta 0.75", "beta 1.5", "taxicab"]
_Key = Annotated[str, Field(max_length=4_000)]
_Places = Annotated[tuple[tuple[_Key, _Key], ...], Field(max_length=_MOST_PLACED)]


def _use(refers_to: Refers | None = None) -> Use:
    return Use(
        Step.FINDINGS, Feature.ORDER, Survives.NEW_READING, refers_to=refers_to, since_format=3
    )


class OrderSettings(BaseModel):
    # None leaves the choice to a guess, and "" asks for no dates.
    date_by: Annotated[_Key | None, _use(Refers.VARIABLES)] = None
    dates_run: Annotated[Literal["forwards", "backwards"] | None, _use()] = None
    # By fact and in turn, each name that has no known place, and the value that it follows, or "".
    placed_dates: Annotated[dict[_Key, _Places], _use(Refers.BY_VARIABLE)] = {}
    reverse_order: Annotated[bool, _use()] = False
    adopted_order: Annotated[OtherOrder | None, _use()] = None
    # Each is the key of a row, and of the row whose place it takes. Unlike a rank, that still
    # means the same once the order is reversed, or rows come and go.
    moved_rows: Annotated[
        tuple[tuple[_Key, _Key], ...], Field(max_length=MOST_MOVES), _use(Refers.POINTS)
    ] = ()
