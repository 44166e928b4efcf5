"""The table beside a survey's map: two of its questions, crossed."""

from dataclasses import replace
from functools import partial
from math import comb

import numpy as np

from ca_core import InputError, Table
from ca_core.data.cross_tables import CrossTables
from ca_core.types import Array, Labels
from ca_study.compute.scheduler import Scheduler, digest_of
from ca_study.findings.base import Findings
from ca_study.findings.claims import LEVEL
from ca_study.findings.planes import plane
from ca_study.fit import Fit
from ca_study.methods.multiple.fitted import SurveyFit, SurveyModel
from ca_study.methods.multiple.prepared import PreparedSurvey
from ca_study.methods.multiple.verdict import Related
from ca_study.methods.power.method import PowerCA
from ca_study.names import mention, point_key
from ca_study.prepare.prepared import PreparedTable
from ca_study.settings import Settings
from ca_study.user_table.case_rows import Respondents, of_groups
from ca_study.user_table.kinds import ONLY_CHANCE, STILL_RUNNING, of_ordination
from ca_study.user_table.lettering import Lettered, Lettering, fits, withheld
from ca_study.user_table.table import CellTests, Choice, UserTable, untested
from ca_study.user_table.table_rows import of_counts


def cross_table(
    fit: SurveyFit, findings: Findings, settings: Settings, scheduler: Scheduler
) -> UserTable | None:
    """None where nobody answered both questions."""
    survey, tables = fit.result, fit.result.design.tables
    rows, columns = pair = _questions(fit, settings)
    try:
        table = tables.cross(pair)
    except InputError:
        return None
    related = findings.fact(Related)
    tests: CellTests = partial(_passing, fit, table, settings, scheduler)
    if related and not related.is_made:
        reasons = {"chance": ONLY_CHANCE, "pending": STILL_RUNNING}
        tests = untested(reasons.get(related.outcome) or survey.untestable or "")
    partners = {name: _partners(tables, name) for name in pair}
    choices = (
        Choice("Rows", tuple((mention(x), (x, columns)) for x in partners[columns])),
        Choice("Columns", tuple((mention(x), (rows, x)) for x in partners[rows])),
    )
    about = "Of those who answered both questions." * bool(table.n < tables.total * (1 - 1e-9))
    cells, allowing_for = survey.prepared.dataset.cells, "the cells of every pair of questions"
    lettering = None
    if cells in ("counts", "weighted") and fits((table.rows, table.columns)):
        key = digest_of("lettered table", survey.prepared.digest, pair)
        build = partial(scheduler.remember, key, partial(_lettered, fit.prepared, table))
        lettering = Lettering((rows, columns), (table.rows, table.columns), 1, build)
    return UserTable(
        table, cells, tests, about, allowing_for, choices=choices, chosen=pair, lettering=lettering
    )


def _lettered(survey: PreparedSurvey, table: Table) -> Lettered:
    cases, is_weighted = survey.cases, survey.has_sampling_weights
    if cases is not None and survey.allowed_for:
        variables = (table.variables[0], table.variables[1])
        found = of_groups(Respondents(cases, is_weighted), variables, (table.rows, table.columns))
    else:
        found = of_counts(table.counts, None if survey.allowed_for else 1, is_weighted=is_weighted)
    return Lettered.of(withheld(found, survey.untestable) if survey.untestable else found)


def _questions(fit: SurveyFit, settings: Settings) -> Labels:
    """Those that were chosen, unless the picked answer is to another.

    Otherwise, that question or the one that leads the horizontal axis, and its closest partner.
    """
    survey, tables = fit.result, fit.result.design.tables
    picked = _picked_question(survey, settings)
    pair = settings.table_of
    if not (len({*pair}) == 2 and pair[0] in tables.variables):
        pair = ()
    if not pair or pair[1] not in _partners(tables, pair[0]):
        shares = survey.question_shares(plane(settings, fit.axes)[0])
        pair = _with_partner(tables, tables.variables[int(shares.argmax())])
    return _with_partner(tables, picked) if picked and picked not in pair else pair


def _picked_question(survey: SurveyModel, settings: Settings) -> str | None:
    tables = survey.design.tables
    for name, labels in zip(tables.variables, tables.labels, strict=True):
        if any(point_key(name, x) == key for key in settings.selected[-1:] for x in labels):
            return name
    return None


def _answered(tables: CrossTables, name: str) -> Array:
    """A question's answers against every slot, with nothing for blanks."""
    return tables.sums[tables.slots(name)][:-1] * ~tables.is_blank


def _partners(tables: CrossTables, name: str) -> list[str]:
    """The other questions that somebody answered along with this one."""
    both = np.bincount(tables.owners, _answered(tables, name).sum(axis=0))
    return [x for x, n in zip(tables.variables, both, strict=True) if n and x != name]


def _with_partner(tables: CrossTables, name: str) -> Labels:
    """With the question that it is most strongly linked to, by Cramér's V."""
    cells, starts = _answered(tables, name), tables.starts[:-1]
    rows, columns = np.add.reduceat(cells, starts, axis=1), cells.sum(axis=0)
    products = rows[:, tables.owners] * columns
    parts = np.divide(cells**2, products, out=np.zeros_like(cells), where=products > 0)
    inertias = np.add.reduceat(parts.sum(axis=0), starts) - 1
    sizes = np.minimum(np.count_nonzero(rows, axis=0), np.bincount(tables.owners, columns > 0))
    strengths = inertias / np.maximum(sizes - 1, 1)
    strengths[tables.position(name)] = -np.inf
    return name, tables.variables[int(strengths.argmax())]


def _passing(
    fit: SurveyFit,
    table: Table,
    settings: Settings,
    scheduler: Scheduler,
    rows: Array,
    columns: Array,
) -> Array | str:
    """The tests of a CA of these two questions, allowing for every pair that could be crossed."""
    if min(table.shape) < 2:
        return "one of the questions has only one answer here"
    survey, method = fit.prepared, PowerCA()
    usual = Settings(sampling_cluster=settings.sampling_cluster)
    digest = digest_of("cross-table", survey.digest, table.variables)

    def prepare() -> PreparedTable:
        crossed = replace(survey.dataset, data=survey.respondents, crossed=table.variables)
        crossed = crossed.with_digest(digest)
        return replace(method.prepare(crossed, crossed, usual), digest=digest)

    prepared = scheduler.remember(digest, prepare)
    two_way = Fit(prepared, method.ordinate(prepared, 1, usual, scheduler), 1, digest=digest)
    level = LEVEL / comb(len(survey.variables), 2)
    evidence = method.evidence(two_way, scheduler)
    if evidence.outcome == "chance":
        return "these two questions are no more linked than chance could make them"
    tested = of_ordination(two_way, evidence, scheduler, level)
    rows, columns = (
        tested.table.positions(way, [table.labels[way][k] for k in lines])
        for way, lines in enumerate((rows, columns))
    )
    return tested.tests(rows, columns)
