"""Waves on one map, for the methods paragraph."""

from collections.abc import Iterator

from ca_core.two_way.ordination import EuclideanOrdination
from ca_study.analysis import Analysis
from ca_study.findings.prose import axes_extracted, categories_of, listed
from ca_study.methods.references import cite
from ca_study.methods.waves.prepared import PreparedWaves
from ca_study.names import mention


def procedure(analysis: Analysis[PreparedWaves, EuclideanOrdination]) -> Iterator[str]:
    prepared = analysis.fit.prepared
    table, variable = prepared.by_wave, prepared.by_wave.variables[2]
    basis = "the sum of all waves"
    if prepared.held_at is not None:
        basis = f"the wave {mention(variable, prepared.held_at)} alone"
    yield f"Correspondence analysis {cite(*analysis.method.works)} was applied to {basis}."
    yield axes_extracted(analysis.fit.axes, "the inertia of that table")
    if analysis.fit.axes:
        moving = listed([categories_of(table.variables[side]) for side in prepared.moving])
        waves = listed([mention(variable, wave) for wave in table.labels[2]])
        yield (
            f"The profiles of {moving} in each wave were projected as supplementary points, and "
            f"joined in the order {waves}."
        )
