"""The finding as a journal would print it, with its method, its n and its test."""

from ca_study.analysis import AnyAnalysis
from ca_study.findings.base import MainTest
from ca_study.findings.claims import Claim
from ca_study.findings.short_reading import main_finding, main_test
from ca_study.findings.wording import journal_p
from ca_study.messages import Part
from ca_study.names.titles import all_quoted, plain


def report_sentence(analysis: AnyAnalysis) -> str:
    """Nothing while a test is still running."""
    facts, method, names = analysis.findings.facts, analysis.method, analysis.names
    claims = [fact for fact in facts if isinstance(fact, Claim)]
    if any(claim.outcome == "pending" for claim in claims):
        return ""
    details = "; ".join(filter(None, [*method.variant(analysis), method.sample_size(analysis)]))
    opening = f"{method.name} ({details}) was used"
    subject, test = next((x.subject for x in claims if x.subject), ""), main_test(facts)
    if subject and test:
        opening += f" to examine the {subject}{_verdict(test)}"
    short = analysis.presentation.in_short
    finding = plain(all_quoted(next(x.pieces for x in short if x.part is Part.FINDING)))
    if (gist := main_finding(facts).gist) and gist.singled_out:
        finding += (
            f" Tested by itself, {gist.singled_out} was significant too "
            f"({journal_p(gist.p_value)}, corrected for the number of cells)."
        )
    omissions = plain(names.pieces(" ".join(method.omissions(analysis))))
    shown = analysis.maps[0].how_much if len(analysis.maps) == 1 else ""
    shown = shown.replace("This map", "The map") if test and test.outcome != "chance" else ""
    return " ".join(
        filter(None, [f"{plain(names.light_pieces(opening))}.", finding, shown, omissions])
    )


def _verdict(test: MainTest) -> str:
    if test.outcome == "untested":
        why = f", as {test.untestable}" if test.untestable else ""
        return f". No significance test was made{why}"
    return f", which was {'not ' * (test.outcome == 'chance')}significant overall ({test.figures})"
