"""Which column identifies the cases."""

from ca_core.data.cases import Cases
from ca_study.settings import Settings


def id_column(cases: Cases, settings: Settings) -> str:
    """The name of the id, or nothing. A study file has no ids, whatever its settings name."""
    name = cases.id_name if settings.case_id is None else settings.case_id
    return name if name in cases.ids else ""
