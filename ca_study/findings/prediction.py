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
    slight: tuple[str, float] | None = None  # the one that adds little to the other, and its gain
    words: str = ""  # for a table of words, a clause that says what `example` says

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
        text, test = f"Knowing {self._avoids}", self.evidence.test
        if test and test.chance_share > _NOTABLE_CHANCE:
            text += f", where chance alone would give {effect(100 * test.chance)}%"
        return f"{text}: {self.words}." if self.words else f"{text}."

    def description(self) -> str:
        return f"knowing {self._avoids}" + f", and {self.words}" * bool(self.words)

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

    def _titles(self, credited: Labels, verb: str) -> tuple[str, ...]:
        """Of the predictors that may be credited, one that adds little is named as such."""
        slight = self.slight[0] if self.slight else None
        main = [name for name in credited if name != slight]
        known = " and ".join(map(mention_set, main)) or self._known
        if len(self.predictors) > 1 and not main:
            known += " together"
        title = f"knowing {known} helps to {verb} {mention_set(self.response)}"
        if slight and main:
            return f"{title}; {mention_set(slight)} adds little here", title
        return (title,)

    @property
    def _little_added(self) -> str:
        if not self.slight:
            return ""
        name, gain = self.slight
        (other,) = (mention_set(x) for x in self.predictors if x != name)
        added = rough_percent(gain) if gain else "nothing"
        return f" Once {other} is known, {mention_set(name)} adds {added} in this table."

    def short_finding(self) -> Gist:
        titles = (*self._titles(self.helping, "predict"), "there is a gain in prediction")
        text = f"knowing {self._fewer_errors}"
        if (test := self.evidence.test) and test.chance_share > _NOTABLE_CHANCE:
            text += f", where chance alone would avoid {rough_percent(test.chance)}"
        if not (example := self.example):
            return Gist(titles, f"{text}.{self._little_added}")
        # "The rows" would say less than the cell does, and "word" less than the words.
        if self.words or self.response in DEFAULT_VARIABLES:
            titles = (*example.titles, *titles)
        return example._replace(
            titles=titles, text=f"{example.text} K{text[1:]}.{self._little_added}"
        )

    def short_description(self) -> Gist:
        if self.words and self.example:
            return self.example
        text = f"knowing {self._fewer_errors} of {mention_set(self.response)}.{self._little_added}"
        return Gist(self._titles(self.predictors, "guess"), text)

    def short_denial(self) -> Gist:
        titles = (
            f"knowing {self._known} is not shown to help predict {mention_set(self.response)}",
            "no gain in prediction stands out from chance",
        )
        text = "any gain in this table could be chance, so the map may show only noise."
        return Gist(titles, text, "a gain this large")
