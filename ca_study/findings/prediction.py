"""How much knowing one or two variables helps in guessing another."""

from dataclasses import dataclass

from ca_core.types import Labels
from ca_study.findings.claims import MapClaim, Support
from ca_study.findings.verdict import Evidence
from ca_study.findings.wording import effect
from ca_study.names import mention_set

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
