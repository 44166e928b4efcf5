"""The methods on offer. A new one needs a module here, a panel, and an entry in this list."""

from ca_study.analysis import Method
from ca_study.methods import (
    matched_pair,
    nonsymmetric,
    power_ca,
    square_table,
    taxicab_ca,
    three_way_model,
)

_BAVAUD = "Bavaud, F. Generalized factor analyses for contingency tables."
_CHOULAKIAN = (
    'Choulakian, V. (2020). Comments on "correspondence analysis makes you blind". '
    "arXiv:2011.00544."
)
_DOSSOU_GBETE = "Dossou-Gbété, S. and Grorud, A. (2002). Biplots for matched two-way tables."
_LOMBARDO = (
    "Lombardo, R., Carlier, A. and D'Ambra, L. "
    "Nonsymmetric correspondence analysis for three-way contingency tables."
)

_TWO_WAY = {"axes", "third", "level", "clusters", "cluster_count", "regions", "axes_test"}
_THREE_WAY = {"ranks", "remove", "reference", "ordered"}

METHODS = {
    method.key: method
    for method in (
        Method(
            key="ca",
            question="What goes with what?",
            name="Correspondence analysis",
            run=power_ca.run,
            panel="power_ca",
            example="hair_eye",
            reference=_BAVAUD,
            takes=_TWO_WAY | {"beta", "constant", "dissimilarity", "distances"},
        ),
        Method(
            key="taxicab",
            question="What holds despite rare cases?",
            name="Taxicab CA",
            run=taxicab_ca.run,
            panel="taxicab_ca",
            example="brands",
            reference=_CHOULAKIAN,
            takes=_TWO_WAY | {"search"},
        ),
        Method(
            key="matched",
            question="Compare two tables",
            name="Matched biplots",
            run=matched_pair.run,
            panel="matched_pair",
            example="referenda",
            reference=_DOSSOU_GBETE,
            takes={"axes", "transform", "levels", "equal_totals", "shared_only"},
            ways=3,
        ),
        Method(
            key="square",
            question="Who moves where?",
            name="Square table asymmetry",
            run=square_table.run,
            panel="square_table",
            example="mobility",
            reference=_DOSSOU_GBETE,
            takes={"axes", "transform", "third", "level", "leave_out_diagonal"},
        ),
        Method(
            key="nsca",
            question="Does one predict the other?",
            name="Nonsymmetric CA",
            run=nonsymmetric.run,
            panel="nonsymmetric",
            example="brands",
            reference=_LOMBARDO,
            takes=_TWO_WAY,
        ),
        Method(
            key="nsca3",
            question="Do two predict a third?",
            name="Three-way nonsymmetric CA",
            run=three_way_model.run_nonsymmetric,
            panel="three_way_model",
            example="students",
            reference=_LOMBARDO,
            takes=_THREE_WAY,
            ways=3,
        ),
        Method(
            key="ca3",
            question="How do three relate?",
            name="Three-way CA",
            run=three_way_model.run_symmetric,
            panel="three_way_symmetric",
            example="students",
            reference=_LOMBARDO,
            takes=_THREE_WAY,
            ways=3,
        ),
    )
}
