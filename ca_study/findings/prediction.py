"""How much knowing one or two variables helps in guessing another."""

from dataclasses import dataclass

from ca_core.types import Labels
from ca_study.findings.base import Fact
from ca_study.findings.claims import not_tested
from ca_study.findings.verdict import Evidence
from ca_study.findings.wording import effect
from ca_study.messages import Statement
from ca_study.names import mention_set

# When chance gives more than this share of τ, even the first sentence says so.
_NOTABLE_CHANCE = 0.1


@dataclass(frozen=True, eq=False)
class Prediction(Fact):
    response: str
    predictors: Labels
    tau: float
    of_pairs: bool  # whether τ is that of two predictors' combinations
    evidence: Evidence

    def statement(self) -> Statement:
        known, response = (
            " and ".join(map(mention_set, self.predictors)),
            mention_set(self.response),
        )
        authors = "Gray and Williams'" if self.of_pairs else "Goodman and Kruskal's"
        avoids = f"avoids {effect(100 * self.tau)}% of the errors in guessing {response}"
        test, outcome = self.evidence.test, self.evidence.outcome
        if test is None:
            text = (
                f"In this table, knowing {known} {avoids} ({authors} τ), though that is "
                f"{not_tested(outcome)}."
            )
        elif outcome == "chance":
            text = (
                f"Knowing {known} is not shown to help in guessing {response}, so the map may show "
                "only noise."
            )
        else:
            text = f"Knowing {known} {avoids} ({authors} τ)"
            if test.chance_share > _NOTABLE_CHANCE:
                text += f", where chance alone would give {effect(100 * test.chance)}%"
            text += "."
        return Statement("Prediction", text, "summary")
