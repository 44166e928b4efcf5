"""How much knowing one or two variables helps in guessing another."""

from dataclasses import dataclass

from ca_core.types import Labels
from ca_study.findings.base import Fact
from ca_study.findings.verdict import Outcome
from ca_study.findings.wording import number
from ca_study.messages import Statement
from ca_study.names import mention_set


@dataclass(frozen=True)
class Prediction(Fact):
    response: str
    predictors: Labels
    tau: float
    of_pairs: bool  # whether τ is that of two predictors' combinations
    outcome: Outcome

    def statement(self) -> Statement:
        known, response = (
            " and ".join(map(mention_set, self.predictors)),
            mention_set(self.response),
        )
        authors = "Gray and Williams'" if self.of_pairs else "Goodman and Kruskal's"
        avoids = f"avoids {number(100 * self.tau)}% of the errors in guessing {response}"
        if self.outcome == "chance":
            text = (
                f"Knowing {known} does not help in guessing {response} by more than chance, so the "
                "map may show only noise."
            )
        elif self.outcome == "real":
            text = f"Knowing {known} {avoids} ({authors} τ)."
        else:
            text = (
                f"In this table, knowing {known} {avoids} ({authors} τ), though that is not tested "
                "against chance."
            )
        return Statement("Prediction", text, "summary")
