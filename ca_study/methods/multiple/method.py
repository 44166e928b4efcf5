"""Multiple CA: all the questions of a survey on one map."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any

from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable
from ca_core.types import Labels
from ca_io.notes import Offer
from ca_io.writer.result_table import ResultTable
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Findings
from ca_study.findings.contributions import AxisSources
from ca_study.maps.map import Map, PointSet
from ca_study.maps.view import View
from ca_study.messages import Misfit
from ca_study.methods import references
from ca_study.methods.base import Found, Inference, Method, Shared
from ca_study.methods.multiple import account
from ca_study.methods.multiple.case_file import case_file
from ca_study.methods.multiple.comparison import Comparison, find_comparison
from ca_study.methods.multiple.cross_table import cross_table
from ca_study.methods.multiple.findings import find_regions, find_warnings
from ca_study.methods.multiple.fitted import SurveyAnalysis, SurveyFit, SurveyModel, fit_survey
from ca_study.methods.multiple.footnote import survey_omissions, survey_size
from ca_study.methods.multiple.group_tables import group_tables
from ca_study.methods.multiple.headings import survey_sources
from ca_study.methods.multiple.maps import survey_views
from ca_study.methods.multiple.paper_tables import survey_paper_tables
from ca_study.methods.multiple.prepared import PreparedSurvey, prepare_survey, with_class_named
from ca_study.methods.multiple.question_roles import question_roles
from ca_study.methods.multiple.segments import Segmented, find_segments
from ca_study.methods.multiple.shares import survey_shares
from ca_study.methods.multiple.sharing import settings_for, shared_survey
from ca_study.methods.multiple.small_groups import small_answers, small_segments
from ca_study.methods.multiple.successors import segment_successors
from ca_study.methods.multiple.tables import survey_tables
from ca_study.methods.multiple.verdict import AboveNoise, find_verdict
from ca_study.methods.multiple.within import find_within
from ca_study.methods.tabular.deck_tables import lettered_for_deck
from ca_study.names import Names
from ca_study.prepare.notes import preparing_notes
from ca_study.prepare.small_groups import SmallGroup
from ca_study.profiles.shares import Shares
from ca_study.settings import Settings
from ca_study.settings.steps import Feature
from ca_study.user_table.table import UserTable


class MultipleCA(Method[PreparedSurvey, SurveyModel]):
    key = "mca"
    question = "What does a whole survey say?"
    name = "Multiple CA"
    works = (references.GREENACRE, references.LE_ROUX_ROUANET)
    example = "election"
    panel = "multiple_ca"
    features = frozenset({Feature.AXES, Feature.SURVEY})
    inference = frozenset({Inference.TEST, Inference.REGIONS})
    ways = None
    read_options = MappingProxyType({"survey": True})
    variables_setting = "questions"
    places_cases = True

    def need(self, dataset: Dataset) -> str:
        data = (dataset.respondents or dataset).data
        return "a file with one row per respondent" if isinstance(data, AnyTable) else ""

    def suited_settings(self, dataset: Dataset, settings: Settings) -> dict[str, Any]:
        """From an open question's words, it leads back to the closed questions."""
        return {"text": "", "titles": {}, "subtitles": {}} if dataset.respondents else {}

    def prepare(self, original: Dataset, dataset: Dataset, settings: Settings) -> PreparedSurvey:
        if dataset.respondents:
            raise Misfit(
                "This method maps the closed questions, and not the words of an open one.",
                Offer("Map the closed questions", {"text": ""}),
            )
        prepared = with_class_named(prepare_survey(dataset, settings), original, settings)
        notes = (*preparing_notes(original, dataset, settings), *prepared.notes)
        return replace(prepared, notes=notes)

    def fit(self, prepared: PreparedSurvey, settings: Settings, scheduler: Scheduler) -> SurveyFit:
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
        findings += find_within(fit, settings)
        findings += find_warnings(fit, settings, scheduler)
        findings += find_regions(fit, settings, scheduler)
        findings += find_segments(fit, verdict, settings, scheduler)
        return findings + find_comparison(fit, findings.fact(Segmented), settings, scheduler)

    def draw(
        self, fit: SurveyFit, findings: Findings, settings: Settings, scheduler: Scheduler
    ) -> Mapping[str, View]:
        if not fit.axes:
            return {}
        # These follow the map's flips, which the findings do not know.
        tables = group_tables(fit, findings.fact(Comparison), settings, scheduler)
        views = survey_views(fit, findings, settings, scheduler)
        return {key: x._replace(tables={**x.tables, **tables}) for key, x in views.items()}

    def shares(
        self, fit: SurveyFit, findings: Findings, chart: Map, points: PointSet
    ) -> Shares | None:
        return survey_shares(fit.result, findings, points)

    def axis_sources(
        self, fit: SurveyFit, maps: Sequence[Map], settings: Settings
    ) -> Sequence[AxisSources]:
        return [survey_sources(fit.result, settings)]

    def names(self, fit: SurveyFit, chosen: Mapping[str, str], questions: Labels = ()) -> Names:
        return super().names(fit, chosen, fit.prepared.questions_named)

    def user_table(
        self, fit: SurveyFit, findings: Findings, settings: Settings, scheduler: Scheduler
    ) -> UserTable | None:
        return cross_table(fit, findings, settings, scheduler) if fit.axes else None

    def has_segments(self, findings: Findings) -> bool:
        return findings.fact(Segmented) is not None

    def segment_successors(
        self,
        earlier: Found[PreparedSurvey, SurveyModel],
        present: Found[PreparedSurvey, SurveyModel],
        scheduler: Scheduler,
    ) -> Mapping[str, str]:
        return segment_successors(earlier, present, scheduler)

    def sample_size(self, analysis: SurveyAnalysis) -> str:
        return survey_size(analysis.result)

    def omissions(self, analysis: SurveyAnalysis) -> Iterator[str]:
        return survey_omissions(analysis.result, analysis.settings, analysis.maps)

    def data_analysed(self, analysis: SurveyAnalysis) -> Iterator[str]:
        return account.data_analysed(analysis)

    def variables_used(self, analysis: SurveyAnalysis) -> Labels:
        return analysis.fit.prepared.questions_named

    def own_inference(self, analysis: SurveyAnalysis) -> Iterator[str]:
        return account.inference(analysis)

    def procedure(self, analysis: SurveyAnalysis) -> Iterator[str]:
        return account.procedure(analysis)

    def shared(
        self,
        original: Dataset,
        dataset: Dataset,
        settings: Settings,
        analyse: Callable[[], SurveyAnalysis],
    ) -> Shared:
        return shared_survey(original, settings, analyse)

    def small_groups(self, dataset: Dataset, settings: Settings) -> list[SmallGroup]:
        return small_answers(prepare_survey(dataset, settings), settings)

    def small_segments(self, analysis: SurveyAnalysis) -> list[SmallGroup]:
        return small_segments(analysis)

    def without_question(self, dataset: Dataset, settings: Settings, name: str) -> dict[str, Any]:
        """The active ones are spelt out, or a question that was supplementary would join them."""
        assert not isinstance(dataset.data, AnyTable)
        active, extra = question_roles(dataset.data, settings)
        return {
            "questions": [x for x in active if x != name],
            "supplementary_variables": [x for x in extra if x != name],
        }

    def shared_settings(self, shared: Dataset, settings: Settings) -> Settings:
        return settings.model_copy(update=settings_for(shared, settings))

    def data_tables(self, analysis: SurveyAnalysis) -> list[ResultTable]:
        is_on_show = analysis.settings.measure == "letters"
        lettered = lettered_for_deck(analysis, []) if is_on_show else None
        return [analysis.tables["frequencies"], *filter(None, [lettered])]

    def paper_tables(self, analysis: SurveyAnalysis) -> list[ResultTable]:
        return survey_paper_tables(analysis)

    def case_file(self, analysis: SurveyAnalysis) -> bytes:
        if (cases := analysis.result.cases) is None:
            return super().case_file(analysis)
        return case_file(analysis, cases)
