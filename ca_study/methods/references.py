"""The papers that the methods come from, as exports cite them."""

BAVAUD = "Bavaud, F. Generalized factor analyses for contingency tables."
CHOULAKIAN = (
    'Choulakian, V. (2020). Comments on "correspondence analysis makes you blind". '
    "arXiv:2011.00544."
)
DOSSOU_GBETE = "Dossou-Gbété, S. and Grorud, A. (2002). Biplots for matched two-way tables."
LOMBARDO = (
    "Lombardo, R., Carlier, A. and D'Ambra, L. "
    "Nonsymmetric correspondence analysis for three-way contingency tables."
)
TER_BRAAK = (
    "ter Braak, C. J. F. (1986). Canonical correspondence analysis: a new eigenvector technique "
    "for multivariate direct gradient analysis. Ecology 67, 1167–1179."
)
