"""The main test where single counts are not separate cases: of pooled groups, and of words."""

from dataclasses import dataclass, replace

from ca_core.inference import Verdict
from ca_core.inference.member_verdict import MemberVerdict, member_verdict
from ca_core.two_way.ordination import Ordination
from ca_core.types import Array, Progress
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import MainTest
from ca_study.findings.claims import Support
from ca_study.findings.clumping import clumping_test
from ca_study.findings.verdict import Evidence, bare_verdict
from ca_study.fit import TableFit
from ca_study.messages import Statement
from ca_study.prepare.member_sampling import members_noun

_FEW_MEMBERS, _FEW_IN_A_GROUP = 30, 5
NUMBERS_A_SECOND = 500_000
_SHORT = 10  # words that are counted
_LABEL = "Testing against chance"


@dataclass(frozen=True, eq=False)
class GroupEvidence(Evidence):
    """`members` says what was resampled, as "58 documents". `caution` is for when they are few."""

    found: MemberVerdict | None = None
    members: str = ""
    caution: str = ""
    is_picked: bool = False

    @property
    def w(self) -> float | None:
        """It is the whole table's, so none for a subset."""
        return None if self.of_subset else super().w

    def cell_p_values(
        self, fit: TableFit[Ordination], rows: Array, columns: Array, cells: Array, level: float = 1
    ) -> Array | None:
        every = self.of_every_cell(fit)
        return None if every is None else every[rows, columns]

    def of_every_cell(self, fit: TableFit[Ordination]) -> Array | None:
        if self.is_retained:
            return self.retained_cells
        return self.found.cell_p_values(fit.table, fit.prepared.sampling) if self.found else None

    def statement(self) -> Statement | None:
        said = super().statement()
        if said and self.outcome == "chance" and self.caution:
            return Statement(said.heading, f"{said.text} {self.caution}", said.table)
        return said

    def main_test(self) -> MainTest:
        test = super().main_test()
        if self.outcome == "chance":
            return test._replace(caution=self.caution)
        return test._replace(remark=f"That is from resampling the {self.members}.")

    def _subject(self, test: Verdict) -> str:
        return (
            "The subset's departure from the average" if self.of_subset else super()._subject(test)
        )

    def _how(self, test: Verdict) -> str:
        before = ", before the most distinctive were picked" * self.is_picked
        return f"by resampling the {self.members}{before}"

    @property
    def _of_the_rest(self) -> str:
        return ""


@dataclass(frozen=True, eq=False)
class SingleTextEvidence(Evidence):
    """It gives no figure that takes each word for a separate case, so its test has only a p."""

    caution: str = ""

    @property
    def w(self) -> None:
        return None

    @property
    def may_be_clumping(self) -> bool:
        return False

    def statement(self) -> Statement | None:
        if self.test is None:
            return super().statement()
        size = "more than chance would" if self.outcome == "real" else "no more than chance could"
        text = (
            f"The pattern that the texts share is {size} give, allowing for the bursts in which "
            f"words come ({self._of_clumping})."
        )
        return Statement("Evidence", text, "summary")

    def main_test(self) -> MainTest:
        if self.test is None:
            return super().main_test()
        figures = (
            f"{self._of_clumping.replace('0.', '.')}, allowing for the bursts in which words come"
        )
        remark = "That allows for the bursts in which words come."
        return MainTest(
            self.outcome, self.support.p_value, figures, remark=remark, caution=self.caution
        )

    def summary(self) -> dict[str, float]:
        return {"p_value": self.test.p_value} if self.test else {}


def _test_groups(fit: TableFit[Ordination], *, progress: Progress | None) -> MemberVerdict:
    return member_verdict(fit.result, fit.prepared.sampling, progress=progress)


def weigh_groups(fit: TableFit[Ordination], scheduler: Scheduler) -> Evidence:
    prepared = fit.prepared
    members, pooling = prepared.sampling.members, prepared.dataset.pooling
    assert members and pooling
    subject = replace(fit, digest=prepared.digest)
    seconds = members.counts.nnz / NUMBERS_A_SECOND
    found = scheduler.cached_or_deferred(_test_groups, subject, label=_LABEL, seconds=seconds)
    noun, caution = members_noun(pooling), ""
    if len(members) < _FEW_MEMBERS or sorted(members.sizes)[-2] < _FEW_IN_A_GROUP:
        caution = f"With so few {noun} to a group, only a large difference could show."
    return GroupEvidence(
        found.verdict if found else None,
        "members",
        None,
        of_subset=any(prepared.subset),
        found=found,
        members=f"{len(members):,} {noun}" + " in their clusters" * bool(members.design),
        caution=caution,
        is_picked=prepared.is_picked,
    )


def weigh_single_texts(fit: TableFit[Ordination], scheduler: Scheduler) -> Evidence:
    if not (clumping := clumping_test(fit, scheduler)):
        return SingleTextEvidence(None, "clumps", None)
    table, p_value = fit.table, clumping.p_values[0]
    test = bare_verdict(p_value, "simulation")
    words = fit.prepared.dataset.word_variable
    texts = next(n for name, n in zip(table.variables, table.shape, strict=True) if name != words)
    are_short = table.n < _SHORT * texts
    caution = "With texts this short, only a strong pattern could show." if are_short else ""
    return SingleTextEvidence(test, "clumps", None, clumping=Support(p_value), caution=caution)
