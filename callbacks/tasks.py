"""What a job can be asked to do. Each task is the work of a request that was too heavy for it."""

from collections.abc import Mapping
from typing import Any

from ca_study.compute.scheduler import Report
from ca_study.storage.repository import Repository
from callbacks import beta_path, exporting, loading, viewing

_TASKS = {
    "view": viewing.view_in_job,
    "path": beta_path.path_in_job,
    "load": loading.load_in_job,
    "preview": loading.preview_in_job,
    "export": exporting.export_in_job,
}


def work(repository: Repository, order: Mapping[str, Any], report: Report) -> None:
    _TASKS[order["task"]](repository, order, report)
