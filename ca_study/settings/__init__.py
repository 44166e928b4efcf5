"""The one settings model behind the controls, the command line, links and study files.

Stored studies hold these names and values, so none may be renamed or change its meaning.
"""

from collections.abc import Callable, Mapping
from typing import Any

from pydantic import ConfigDict

from ca_io.validation import validated
from ca_study.settings.abundances import AbundanceSettings
from ca_study.settings.analysis import AnalysisSettings
from ca_study.settings.annotations import AnnotationSettings
from ca_study.settings.logos import LogoSettings
from ca_study.settings.look import LookSettings
from ca_study.settings.order import OrderSettings
from ca_study.settings.preparing import PreparingSettings
from ca_study.settings.rare import RareSettings
from ca_study.settings.ratios import RatioSettings
from ca_study.settings.steps import Feature, Step, Use
from ca_study.settings.survey import SurveySettings
from ca_study.settings.texts import TextSettings


# The last one's settings come first. A new file tries them in that order, and others name what
# the preparing settings make.
class Settings(
    LogoSettings,
    LookSettings,
    AbundanceSettings,
    OrderSettings,
    RareSettings,
    RatioSettings,
    AnnotationSettings,
    SurveySettings,
    AnalysisSettings,
    TextSettings,
    PreparingSettings,
):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True
    )

    def up_to(self, step: Step) -> "Settings":
        """A copy without the later steps' settings.

        Reading one of those is an AttributeError, so a step cannot come to depend on a setting
        that its cache key lacks.
        """
        copy = self.model_copy()
        held = copy.__dict__
        for name in _LATER[step]:
            del held[name]
        return copy


def _declared_use(name: str) -> Use:
    uses = [x for x in Settings.model_fields[name].metadata if isinstance(x, Use)]
    if len(uses) != 1:
        raise TypeError(f"The setting {name} must declare exactly one Use.")
    return uses[0]


USES = {name: _declared_use(name) for name in Settings.model_fields}
_LATER = {step: [name for name, use in USES.items() if use.step > step] for step in Step}
# The settings on which a survey's segments depend.
BEHIND_SEGMENTS = {"segments", "segment_axes"} | {
    name
    for name, use in USES.items()
    if use.step <= Step.FIT and use.feature in (None, Feature.AXES, Feature.SURVEY)
} - {"method", "crossed", "variables"}


def validate(values: Mapping[str, Any]) -> Settings:
    return validated(Settings, values, "setting")


def values(settings: Settings, wanted: Callable[[Use], bool] = lambda _: True) -> dict[str, Any]:
    """The wanted settings, as JSON values."""
    return settings.model_dump(mode="json", include={x for x, use in USES.items() if wanted(use)})


def changed(settings: Settings, wanted: Callable[[Use], bool] = lambda _: True) -> dict[str, Any]:
    """Those of the wanted settings that differ from the defaults, as JSON values."""
    if not (names := {name for name in settings.model_fields_set if wanted(USES[name])}):
        return {}
    return settings.model_dump(mode="json", include=names, exclude_defaults=True)


def defaults(wanted: Callable[[Use], bool]) -> dict[str, Any]:
    """The change that resets the wanted settings."""
    return values(Settings(), wanted)


def with_labels(
    by_variable: Mapping[str, tuple[str, ...]], variable: str, *labels: str
) -> dict[str, list[str]]:
    """A `left_out` or `supplementary` setting with some more labels in it."""
    merged = {name: list(chosen) for name, chosen in by_variable.items()}
    merged[variable] = list(dict.fromkeys([*merged.get(variable, []), *labels]))
    return merged
