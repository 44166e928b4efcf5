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

    def place(self) -> str:
        """In a list, by its authors and then its year."""
        return self.text.casefold()


def cite(*works: Reference) -> str:
    """Such as "(Greenacre, 2017; Le Roux & Rouanet, 2010)". It puts them in the reference list."""
    return f"({'; '.join(work.cited for work in sorted(works, key=Reference.place))})"


def in_full(*works: Reference) -> str:
    return " ".join(work.text for work in works)


# An entry has no pages or issue where those could not be checked.
BAVAUD = Reference(
    "Bavaud, 2004",
    "Bavaud, F. (2004). Generalized factor analyses for contingency tables. In D. Banks, L. House, "
    "F. R. McMorris, P. Arabie, & W. Gaul (Eds.), *Classification, clustering, and data mining "
    "applications*. Springer.",
)
BENZECRI = Reference(
    "Benzécri, 1979",
    "Benzécri, J.-P. (1979). Sur le calcul des taux d'inertie dans l'analyse d'un questionnaire. "
    "*Cahiers de l'Analyse des Données*, *4*(3), 377–378.",
)
BOWKER = Reference(
    "Bowker, 1948",
    "Bowker, A. H. (1948). A test for symmetry in contingency tables. *Journal of the American "
    "Statistical Association*, *43*(244), 572–574.",
)
CARLIER_KROONENBERG = Reference(
    "Carlier & Kroonenberg, 1996",
    "Carlier, A., & Kroonenberg, P. M. (1996). Decompositions and biplots in three-way "
    "correspondence analysis. *Psychometrika*, *61*(2), 355–373.",
)
CHOULAKIAN_2006 = Reference(
    "Choulakian, 2006",
    "Choulakian, V. (2006). Taxicab correspondence analysis. *Psychometrika*, *71*, 333–345.",
)
CHOULAKIAN_2020 = Reference(
    "Choulakian, 2020",
    "Choulakian, V. (2020). *Comments on “correspondence analysis makes you blind”*. "
    "arXiv:2011.00544.",
)
DOSSOU_GBETE = Reference(
    "Dossou-Gbété & Grorud, 2002",
    "Dossou-Gbété, S., & Grorud, A. (2002). Biplots for matched two-way tables. *Annales de la "
    "Faculté des sciences de Toulouse*, *11*(4), 469–483.",
)
GREENACRE = Reference(
    "Greenacre, 2017",
    "Greenacre, M. (2017). *Correspondence analysis in practice* (3rd ed.). Chapman & Hall/CRC.",
)
GREENACRE_LEWI = Reference(
    "Greenacre & Lewi, 2009",
    "Greenacre, M., & Lewi, P. (2009). Distributional equivalence and subcompositional coherence "
    "in the analysis of compositional data, contingency tables and ratio-scale measurements. "
    "*Journal of Classification*, *26*(1), 29–54.",
)
GREENACRE_PARDO = Reference(
    "Greenacre & Pardo, 2006",
    "Greenacre, M., & Pardo, R. (2006). Subset correspondence analysis: Visualizing relationships "
    "among a selected set of response categories from a questionnaire survey. *Sociological "
    "Methods & Research*, *35*, 193–218.",
)
HILL = Reference(
    "Hill, 1974",
    "Hill, M. O. (1974). Correspondence analysis: A neglected multivariate method. *Applied "
    "Statistics*, *23*(3), 340–354.",
)
HILL_GAUCH = Reference(
    "Hill & Gauch, 1980",
    "Hill, M. O., & Gauch, H. G. (1980). Detrended correspondence analysis: An improved ordination "
    "technique. *Vegetatio*, *42*, 47–58.",
)
HOLM = Reference(
    "Holm, 1979",
    "Holm, S. (1979). A simple sequentially rejective multiple test procedure. *Scandinavian "
    "Journal of Statistics*, *6*, 65–70.",
)
LAURO_DAMBRA = Reference(
    "Lauro & D'Ambra, 1984",
    "Lauro, N. C., & D'Ambra, L. (1984). L'analyse non symétrique des correspondances. In E. Diday "
    "et al. (Eds.), *Data analysis and informatics III*. Elsevier.",
)
LE_ROUX_ROUANET = Reference(
    "Le Roux & Rouanet, 2010",
    "Le Roux, B., & Rouanet, H. (2010). *Multiple correspondence analysis*. Sage.",
)
LOMBARDO = Reference(
    "Lombardo et al., 1996",
    "Lombardo, R., Carlier, A., & D'Ambra, L. (1996). Nonsymmetric correspondence analysis for "
    "three-way contingency tables. *Methodologica*, *4*, 59–80.",
)
RAO_SCOTT = Reference(
    "Rao & Scott, 1984",
    "Rao, J. N. K., & Scott, A. J. (1984). On chi-squared tests for multiway contingency tables "
    "with cell proportions estimated from survey data. *The Annals of Statistics*, *12*, 46–60.",
)
RAO_WU = Reference(
    "Rao & Wu, 1988",
    "Rao, J. N. K., & Wu, C. F. J. (1988). Resampling inference with complex survey data. *Journal "
    "of the American Statistical Association*, *83*(401), 231–241.",
)
TER_BRAAK = Reference(
    "ter Braak, 1986",
    "ter Braak, C. J. F. (1986). Canonical correspondence analysis: A new eigenvector technique "
    "for multivariate direct gradient analysis. *Ecology*, *67*, 1167–1179.",
)
WARD = Reference(
    "Ward, 1963",
    "Ward, J. H. (1963). Hierarchical grouping to optimize an objective function. *Journal of the "
    "American Statistical Association*, *58*(301), 236–244.",
)

WORKS = tuple(x for x in list(globals().values()) if isinstance(x, Reference))

# The methods paragraph cites each of these where it first names it.
NAMED_AFTER = {
    "Bowker's test": BOWKER,
    "Holm's method": HOLM,
    "Rao–Scott correction": RAO_SCOTT,
    "Rao–Wu bootstrap": RAO_WU,
    "Ward's method": WARD,
}
