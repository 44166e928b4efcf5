"""How much knowing one or two variables helps in guessing another."""

from dataclasses import dataclass

from ca_core.types import Labels
from ca_study.findings.base import Gist
from ca_study.findings.claims import MapClaim, Support
from ca_study.findings.verdict import Evidence
from ca_study.findings.wording import effect, rough_percent
from ca_study.names import DEFAULT_VARIABLES, mention_set

# When chance gives more than this share of τ, even the first sentence says so.
_NOTABLE_CHANCE = 0.1


@dataclass(frozen=True, eq=False)
class Prediction(MapClaim):
    heading, table = "Prediction", "summary"

    response: str
    predictors: Labels
    tau: float
    of_pairs: bool  # whether τ is that of two predictors' combinations
    evidence: Evidence
    example: Gist | None = None  # a cell that may be named, in short
    helping: Labels = ()  # of two predictors, those that pass their own tests

    @property
    def support(self) -> Support:
        return self.evidence.support

    @property
    def _known(self) -> str:
        return " and ".join(map(mention_set, self.predictors))

    @property
    def _avoids(self) -> str:
        authors = "Gray and Williams'" if self.of_pairs else "Goodman and Kruskal's"
        return (
            f"{self._known} avoids {effect(100 * self.tau)}% of the errors in guessing "
            f"{mention_set(self.response)} ({authors} τ)"
        )

    def finding(self) -> str:
        test = self.evidence.test
        if test and test.chance_share > _NOTABLE_CHANCE:
            chance = effect(100 * test.chance)
            return f"Knowing {self._avoids}, where chance alone would give {chance}%."
        return f"Knowing {self._avoids}."

    def description(self) -> str:
        return f"knowing {self._avoids}"

    def denial(self) -> str:
        return (
            f"Knowing {self._known} is not shown to help in guessing {mention_set(self.response)}, "
            "so the map may show only noise."
        )

    @property
    def subject(self) -> str:
        return f"gain in predicting {mention_set(self.response)} from {self._known}"

    @property
    def _fewer_errors(self) -> str:
        return f"{self._known} avoids {rough_percent(self.tau)} of the wrong guesses"

    def short_finding(self) -> Gist:
        known = " and ".join(map(mention_set, self.helping)) or self._known
        if len(self.predictors) > 1 and not self.helping:
            known += " together"
        titles: tuple[str, ...] = (
            f"knowing {known} helps to predict {mention_set(self.response)}",
            "there is a gain in prediction",
        )
        text = f"knowing {self._fewer_errors}"
        if (test := self.evidence.test) and test.chance_share > _NOTABLE_CHANCE:
            text += f", where chance alone would avoid {rough_percent(test.chance)}"
        if not (example := self.example):
            return Gist(titles, f"{text}.")
        if self.response in DEFAULT_VARIABLES:  # "the rows" would say less than the cell does
            titles = (*example.titles, *titles)
        return example._replace(titles=titles, text=f"{example.text} K{text[1:]}.")

    def short_description(self) -> Gist:
        title = f"knowing {self._known} helps to guess {mention_set(self.response)}"
        return Gist((title,), f"knowing {self._fewer_errors} of {mention_set(self.response)}.")

    def short_denial(self) -> Gist:
        titles = (
            f"knowing {self._known} is not shown to help predict {mention_set(self.response)}",
            "no gain in prediction stands out from chance",
        )
        text = "any gain in this table could be chance, so the map may show only noise."
        return Gist(titles, text, "a gain this large")
