"""The methods section of a paper: what was done to these data, with its references."""

from typing import NamedTuple

from ca_study.analysis import AnyAnalysis
from ca_study.methods.references import WORKS, Reference, cite
from ca_study.names.titles import plain
from ca_study.release import RELEASE
from ca_study.study import Study


class MethodsParagraph(NamedTuple):
    text: tuple[str, ...]  # paragraphs, with the display names filled in
    references: tuple[Reference, ...]  # those that the text cites, sorted
    citation: Reference  # of the software


def methods_paragraph(study: Study, analysis: AnyAnalysis) -> MethodsParagraph:
    method = analysis.method
    details = "; ".join(filter(None, [*method.variant(analysis), method.sample_size(analysis)]))
    sentences = [
        f"{method.name} {cite(*method.works)} was used ({details}).",
        *method.omissions(analysis),
        *method.procedure(analysis),
        f"The analysis was carried out in CA Explorer {RELEASE}.",
    ]
    text = plain(analysis.names.pieces(" ".join(sentences)))
    cited = sorted((x for x in WORKS if x.cited in text), key=lambda x: x.text.casefold())
    software = Reference("CA Explorer", f"*CA Explorer* (Version {RELEASE}) [Computer software].")
    return MethodsParagraph((text,), tuple(cited), software)
