"""How a request hands heavy work to a job, and how a later request collects what it made."""

from collections.abc import Mapping
from typing import Any

import orjson

from ca_core import InputError
from ca_study.compute.scheduler import digest_of
from ca_study.release import RELEASE
from ca_study.storage.repository import Repository


def order_key(*parts: object) -> str:
    """As secret as the references among its parts."""
    return digest_of(RELEASE, *parts)


def place(
    repository: Repository, key: str, label: str, task: str, **details: Any
) -> dict[str, Any]:
    """Store the order, and return what the page needs in order to start its job."""
    repository.store.put_result(f"order {key}", orjson.dumps({"task": task, "key": key} | details))
    return {"key": key, "label": label}


def placed(repository: Repository, key: str) -> bytes:
    if (order := repository.store.get_result(f"order {key}")) is None:
        raise InputError("The server no longer has this request. Please make it again.")
    return order


def deliver(repository: Repository, key: str, product: Mapping[str, Any]) -> None:
    repository.store.put_result(
        f"product {key}", orjson.dumps(product, option=orjson.OPT_SERIALIZE_NUMPY)
    )


def collect(repository: Repository, key: str, *, is_due: bool = False) -> dict[str, Any] | None:
    """What the job made, if it has. `is_due` says that it has ended, so nothing more will come."""
    data = repository.store.get_result(f"product {key}")
    if data is None and is_due:
        raise InputError("The server had no room to keep the result. Please try again.")
    return None if data is None else orjson.loads(data)
