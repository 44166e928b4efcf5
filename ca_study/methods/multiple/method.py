"""Multiple CA: all the questions of a survey on one map."""

from collections.abc import Mapping

from ca_core.data.cases import Cases
from ca_core.data.cross_tables import CrossTables
from ca_core.data.dataset import Dataset
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Findings
from ca_study.maps.view import View
from ca_study.methods.base import Method, SampleDescription
from ca_study.methods.multiple.findings import AboveNoise, find_regions, find_verdict, find_warnings
from ca_study.methods.multiple.fitted import SurveyFit, SurveyModel, fit_survey
from ca_study.methods.multiple.footnote import survey_sample
from ca_study.methods.multiple.maps import survey_views
from ca_study.methods.multiple.prepared import PreparedSurvey, prepare_survey
from ca_study.methods.multiple.segments import find_segments
from ca_study.methods.multiple.tables import survey_tables
from ca_study.prepare.tables import Prepared
from ca_study.settings import Settings
from ca_study.settings.steps import Feature


class MultipleCA(Method[SurveyModel]):
    key = "mca"
    question = "What does a whole survey say?"
    name = "Multiple CA"
    reference = (
        "Greenacre (2017), Correspondence Analysis in Practice, 3rd edition; Le Roux and Rouanet "
        "(2010), Multiple Correspondence Analysis."
    )
    example = "election"
    panel = "multiple_ca"
    features = frozenset({Feature.AXES, Feature.SURVEY})
    takes = (Cases, CrossTables)

    def prepare(self, dataset: Dataset, settings: Settings) -> Prepared:
        return prepare_survey(dataset, settings)

    def fit(self, prepared: Prepared, settings: Settings, scheduler: Scheduler) -> SurveyFit:
        assert isinstance(prepared, PreparedSurvey)
        return fit_survey(prepared, settings, scheduler)

    def find(self, fit: SurveyFit, settings: Settings, scheduler: Scheduler) -> Findings:
        survey, verdict = fit.result, find_verdict(fit, settings, scheduler)
        solution, above = survey.solution, verdict.fact(AboveNoise)
        summary = {
            "n": solution.n,
            "cases": survey.design.tables.cases,
            "effective_n": solution.effective_n,
            "questions": len(solution.questions),
            "categories": int(solution.active.sum()),
            "inertia": solution.inertia,
        }
        tables = survey_tables(fit, above.test if above else None, scheduler)
        findings = Findings(summary, tables=tables) + verdict
        if not fit.axes:
            return findings
        findings += find_warnings(fit, settings, scheduler)
        findings += find_regions(fit, settings, scheduler)
        return findings + find_segments(fit, verdict, settings, scheduler)

    def draw(
        self, fit: SurveyFit, findings: Findings, settings: Settings, scheduler: Scheduler
    ) -> Mapping[str, View]:
        return survey_views(fit, findings, settings, scheduler) if fit.axes else {}

    def sample(self, fit: SurveyFit, settings: Settings) -> SampleDescription:
        return survey_sample(fit.result, settings)
