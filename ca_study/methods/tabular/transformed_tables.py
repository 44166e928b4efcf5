"""Says of each table of cells whether it holds the user's numbers or transformed ones."""

from dataclasses import replace
from functools import partial

from ca_core.data.sparse import AnyTable, require_dense
from ca_io.writer.result_table import ResultTable
from ca_study.findings.base import LazyTable
from ca_study.findings.common_tables import cell_table
from ca_study.prepare.abundance_notes import OF_TRANSFORMED, before_transforming
from ca_study.prepare.prepared import PreparedTable
from ca_study.user_table.measures import RESULT_TABLES

_AS_GIVEN = ("by_totals", "counts_along_axis")
_OF_USER_TABLE = tuple(key for key, _ in RESULT_TABLES.values())  # whose captions say so


def with_transformed_tables(
    tables: dict[str, LazyTable], prepared: PreparedTable, analysed: AnyTable
) -> dict[str, LazyTable]:
    marked = dict(tables)
    for key, table in tables.items():
        if (table.cell_by_cell or key.endswith("_masses")) and key not in _OF_USER_TABLE:
            remark = before_transforming(prepared) if key in _AS_GIVEN else OF_TRANSFORMED
            marked[key] = table._replace(build=partial(_with_remark, table, remark))
    return marked | {
        "counts": cell_table(
            analysed,
            "The table as given",
            lambda: require_dense(prepared.given_part(analysed)).counts,
        ),
        "transformed": cell_table(
            analysed, "The transformed table", lambda: require_dense(analysed).counts
        ),
    }


def _with_remark(table: LazyTable, remark: str) -> ResultTable:
    built = table.build()
    return replace(built, caption=f"{built.caption} {remark}".strip())
