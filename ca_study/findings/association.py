"""Whether the rows and columns of a two-way table are linked, and how strongly."""

import math
from dataclasses import dataclass, replace

from ca_core.data.subset import Subset
from ca_core.data.texts import ANSWER, DOCUMENT, WORD
from ca_core.two_way.ordination import Ordination
from ca_core.two_way.quotients import chi_square
from ca_core.types import Labels
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Description, Findings, Gist
from ca_study.findings.cells import StrongestCells
from ca_study.findings.claims import MapClaim, Support
from ca_study.findings.grid_reading import grid_gist
from ca_study.findings.verdict import Evidence
from ca_study.findings.word_reading import word_reading
from ca_study.fit import TableFit
from ca_study.messages import Statement
from ca_study.names import mention_set

# Cohen's limits for w.
_STRENGTHS = ((0.1, "very weak"), (0.3, "weak"), (0.5, "moderate"), (math.inf, "strong"))
_SAME_PROFILES = "every row has the same percentages"


def strength(w: float) -> str:
    """By w as it is printed, so that the word and the figure agree."""
    return next(word for below, word in _STRENGTHS if round(w, 2) < below)


@dataclass(frozen=True)
class Association(MapClaim):
    """`w` is Cohen's, net of chance, and None where there is no such thing."""

    heading = "Association"
    table = "strongest_cells"

    variables: Labels
    evidence: Evidence
    w: float | None
    leading: str  # a clause that names a cell, if its own claim is made
    in_subset: bool = False
    cell: Gist | None = None  # that cell in short, or what a method names in its place
    word_variable: str = WORD

    @property
    def support(self) -> Support:
        return self.evidence.support

    @property
    def _between(self) -> str:
        return f"between {' and '.join(map(mention_set, self.variables))}"

    def finding(self) -> str:
        kind = "a" if self.w is None else f"a {strength(self.w)}"
        text = f"There is {kind} link {self._between}"
        if self.in_subset:  # whose own rows may all be alike
            text = "This subset differs from the whole table's average"
        return f"{text}: {self.leading}." if self.leading else f"{text}."

    def description(self) -> str:
        return self.leading or f"the map shows the link {self._between}"

    def denial(self) -> str:
        if self.evidence.may_be_clumping:
            return (
                f"The counts are uneven, but a wider pattern {self._between} is not established: "
                "clumps alone could give this map."
            )
        text = f"No link {self._between} stands out from chance"
        if self.in_subset:
            text = "This subset differs from the whole table's average no more than chance could"
        return f"{text}, so the map may show only noise."

    @property
    def subject(self) -> str:
        return f"association {self._between}"

    def short_finding(self) -> Gist:
        link = "link" if self.w is None else f"{strength(self.w)} link"
        titles: tuple[str, ...] = (f"there is a {link} {self._between}", f"there is a {link}")
        if self.in_subset:
            titles = ("this subset differs from the whole table's average",)
        if not self.cell:
            return Gist(titles, f"{titles[0]}, but the tests single out no pair.")
        text = self.cell.text
        if self.w is not None and "weak" in strength(self.w):
            text += f" The link as a whole is {strength(self.w)}."
        return self.cell._replace(titles=(*self.cell.titles, *titles), text=text)

    def short_description(self) -> Gist:
        return self.cell or Gist((), f"{self.description()}.")

    def short_denial(self) -> Gist:
        if self.evidence.may_be_clumping:
            titles = ("the counts are uneven, but no wider pattern stands out",)
            text = "the uneven cells form no clear pattern, so the map may show only noise."
            return Gist(titles, text, "a pattern this strong")
        if self.in_subset:
            return Gist(("nothing in this subset stands out from chance",), self.denial())
        gist = no_link(self._between)
        if self.word_variable in self.variables:
            other = self.variables[1 - self.variables.index(self.word_variable)]
            title = f"no difference in words by {mention_set(other)} stands out from chance"
            if other in (ANSWER, DOCUMENT):
                title = f"no pattern in the words of the {other}s stands out from chance"
            return gist._replace(titles=(title, *gist.titles[1:]))
        return gist


def with_arch_as_title(findings: Findings) -> Findings:
    """Where the tests name no cell, an arch says more than that there is a link."""
    titles = ("the points form an arch, as one gradient would give", "the points form an arch")
    text = "there is a link, and the points follow an arch. Read their order along it."
    facts = tuple(
        replace(x, cell=Gist(titles, text))
        if isinstance(x, Association) and x.is_made and not (x.cell or x.in_subset)
        else x
        for x in findings.facts
    )
    return replace(findings, facts=facts)


def no_link(between: str) -> Gist:
    return Gist(
        (f"no link {between} stands out from chance", "no link stands out from chance"),
        "the differences in this table could be chance, so the map may show only noise.",
    )


@dataclass(frozen=True)
class NoAssociation(Description):
    evidence: str

    def statement(self) -> Statement:
        text = f"There is no association to map: {self.evidence}, exactly as independence expects."
        return Statement("No association", text, "summary")

    def gist(self) -> Gist:
        text = "every cell is just what the totals would give, so there is nothing to map."
        return Gist(("in this table, nothing goes with anything in particular",), text)


def find_association(
    fit: TableFit[Ordination],
    evidence: Evidence,
    cells: StrongestCells | None,
    scheduler: Scheduler,
) -> Findings:
    summary: dict[str, float] = {}
    # A subset's test pools the other categories, so its effect size is not the subset's own.
    in_subset = isinstance(fit.table, Subset)
    w = None if in_subset else evidence.w
    if fit.prepared.dataset.cells != "presence" and not fit.prepared.abundances:
        test = scheduler.cached_fit(chi_square, fit.table)
        if not in_subset:
            summary["cramers_v"] = test.cramers_v
        if evidence.sampled_as == "counts":
            summary |= {"chi_square": test.statistic, "df": test.degrees_of_freedom}
    if w is not None:
        summary["corrected_w"] = w
    if not fit.axes:
        cause = "the subset's cells follow the totals" if in_subset else _SAME_PROFILES
        return Findings(summary, (NoAssociation(cause),))
    leading, cell = (cells.leading, cells.leading_gist) if cells else ("", None)
    if fit.prepared.dataset.of_words and not in_subset:
        w = None  # Cohen's limits were not made for words
        leading, cell = word_reading(fit, cells) or (leading, cell)
    elif cells and not in_subset:
        cell = grid_gist(fit, cells) or cell
    words = fit.prepared.dataset.word_variable
    fact = Association(fit.table.variables, evidence, w, leading, in_subset, cell, words)
    return Findings(summary, (fact,))
