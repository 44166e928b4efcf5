"""The works that the methods come from, in APA style. Every export cites them from here."""

from typing import NamedTuple


class Run(NamedTuple):
    text: str
    italic: bool = False


class Reference(NamedTuple):
    cited: str  # as a sentence has it: "Le Roux & Rouanet, 2010"
    entry: str  # with italics between asterisks

    @property
    def runs(self) -> tuple[Run, ...]:
        parts = enumerate(self.entry.split("*"))
        return tuple(Run(text, italic=k % 2 == 1) for k, text in parts if text)

    @property
    def text(self) -> str:
        return self.entry.replace("*", "")


def cite(*works: Reference) -> str:
    """Such as "(Greenacre, 2017; Le Roux & Rouanet, 2010)". It puts them in the reference list."""
    return f"({'; '.join(sorted((work.cited for work in works), key=str.casefold))})"


def in_full(*works: Reference) -> str:
    return " ".join(work.text for work in works)


BAVAUD = Reference(
    "Bavaud, 2004", "Bavaud, F. (2004). Generalized factor analyses for contingency tables."
)
CHOULAKIAN = Reference(
    "Choulakian, 2020",
    "Choulakian, V. (2020). *Comments on “correspondence analysis makes you blind”*. "
    "arXiv:2011.00544.",
)
DOSSOU_GBETE = Reference(
    "Dossou-Gbété & Grorud, 2002",
    "Dossou-Gbété, S., & Grorud, A. (2002). Biplots for matched two-way tables.",
)
GREENACRE = Reference(
    "Greenacre, 2017",
    "Greenacre, M. (2017). *Correspondence analysis in practice* (3rd ed.). Chapman & Hall/CRC.",
)
LE_ROUX_ROUANET = Reference(
    "Le Roux & Rouanet, 2010",
    "Le Roux, B., & Rouanet, H. (2010). *Multiple correspondence analysis*. Sage.",
)
LOMBARDO = Reference(
    "Lombardo et al., 1996",
    "Lombardo, R., Carlier, A., & D'Ambra, L. (1996). Nonsymmetric correspondence analysis for "
    "three-way contingency tables.",
)
TER_BRAAK = Reference(
    "ter Braak, 1986",
    "ter Braak, C. J. F. (1986). Canonical correspondence analysis: A new eigenvector technique "
    "for multivariate direct gradient analysis. *Ecology*, *67*(5), 1167–1179.",
)

WORKS = tuple(x for x in list(globals().values()) if isinstance(x, Reference))
