"""The methods section of a paper: what was done to these data, with its references."""

from collections.abc import Iterable
from typing import NamedTuple

from ca_study.analysis import AnyAnalysis
from ca_study.methods.references import NAMED_AFTER, WORKS, Reference, cite
from ca_study.methods_paragraph.display import display
from ca_study.methods_paragraph.inference import inference
from ca_study.methods_paragraph.preparing import preparing
from ca_study.names.titles import all_quoted, plain
from ca_study.release import RELEASE
from ca_study.study import Study

SOFTWARE = Reference(
    f"CA Explorer, version {RELEASE}", f"*CA Explorer* (Version {RELEASE}) [Computer software]."
)


class MethodsParagraph(NamedTuple):
    text: tuple[str, ...]  # paragraphs, with the display names filled in
    references: tuple[Reference, ...]  # those that the text cites, sorted
    citation: Reference  # of the software

    def as_text(self) -> str:
        references = "\n".join(["References", *(work.text for work in self.references)])
        return "\n\n".join([*self.text, references, f"Software\n{self.citation.text}"])


def methods_paragraph(study: Study, analysis: AnyAnalysis) -> MethodsParagraph:
    """Its paragraphs are on the data, on the axes and the map, and on the tests."""
    method = analysis.method
    opening, *omissions = method.data_analysed(analysis)
    parts = (
        [opening, *preparing(study, analysis), *omissions],
        [*method.procedure(analysis), *display(analysis)],
        [*inference(analysis), f"The analysis was carried out with {SOFTWARE.cited}."],
    )
    text = _with_citations(plain(all_quoted(analysis.names.pieces(" ".join(x)))) for x in parts)
    cited = (work for work in WORKS if any(work.cited in paragraph for paragraph in text))
    return MethodsParagraph(text, tuple(sorted(cited, key=Reference.place)), SOFTWARE)


def _with_citations(paragraphs: Iterable[str]) -> tuple[str, ...]:
    """A procedure that is named after its author is cited where it first stands."""
    done, uncited = [], dict(NAMED_AFTER)
    for paragraph in paragraphs:
        for name in [x for x in uncited if x in paragraph]:
            paragraph = paragraph.replace(name, f"{name} {cite(uncited.pop(name))}", 1)
        done.append(paragraph)
    return tuple(done)
