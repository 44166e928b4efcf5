"""Logos in place of labels.

The settings hold the pictures themselves, so logos last exactly as long as any other edit. They
travel with every request, hence the tight limits.
"""

from collections.abc import Mapping
from typing import Annotated

from pydantic import AfterValidator, BaseModel, Field

from ca_io.pictures import MAX_LOGO_BYTES, checked_logo, read_logo
from ca_study.settings.steps import Refers, Step, Survives, Use

MAX_LOGOS, MAX_TOTAL_BYTES = 60, 200 * 2**10
LOGO_SIZES = (50, 75, 100, 125, 150, 200, 300)

LogoUrl = Annotated[str, Field(max_length=2 * MAX_LOGO_BYTES), AfterValidator(checked_logo)]


def total_bytes(logos: Mapping[str, str]) -> int:
    return sum(len(read_logo(url).file) for url in logos.values())


def _small_in_all(logos: dict[str, str]) -> dict[str, str]:
    if total_bytes(logos) > MAX_TOTAL_BYTES:
        raise ValueError(f"logos may take up to {MAX_TOTAL_BYTES // 2**10} KB in all")
    return logos


class LogoSettings(BaseModel):
    logos: Annotated[
        dict[str, LogoUrl],
        Field(max_length=MAX_LOGOS),
        AfterValidator(_small_in_all),
        Use(
            Step.PRESENTATION,
            survives=Survives.NEW_READING,
            refers_to=Refers.POINTS,
            since_format=3,
        ),
    ] = {}
    logo_size: Annotated[
        int,
        Field(ge=LOGO_SIZES[0], le=LOGO_SIZES[-1]),
        Use(Step.PRESENTATION, survives=Survives.NEW_FILE, since_format=3),
    ] = 100
