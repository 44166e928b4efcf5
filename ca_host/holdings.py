"""Which stored entries are there for which owner, so that deleting an owner leaves nothing behind.

An upload holds its raw files, which other readings of them hold too. An upload, a file or a link
holds the results that were computed from it.
"""

from collections.abc import Iterable
from itertools import product

from sqlalchemy import Connection, String, bindparam, exists, inspect, select

from ca_host.queries import Query
from ca_host.schema import holdings, is_result_digest, scratch

_OWNER, _KEY = bindparam("owner", type_=String), bindparam("key", type_=String)
_IS_RECORDED = exists().where(holdings.c.owner_hash == _OWNER, holdings.c.key_hash == _KEY)
_RECORDING = Query(
    holdings.insert().from_select(
        ["owner_hash", "key_hash"],
        select(_OWNER, scratch.c.key_hash).where(scratch.c.key_hash == _KEY, ~_IS_RECORDED),
    )
)


def record(connection: Connection, owner_hashes: Iterable[str], key_hashes: Iterable[str]) -> None:
    """Entries that are not stored are passed over."""
    for owner, key in product(owner_hashes, key_hashes):
        _RECORDING.run(connection, owner=owner, key=key)


def held_only_for(
    connection: Connection, owner_hashes: Iterable[str], key_hashes: Iterable[str] = ()
) -> set[str]:
    """What must go with these owners: their results, and files that no other upload holds.

    `key_hashes` are further files of theirs. Uploads from before format 3 have no holdings.
    """
    owners = {*owner_hashes}
    if not inspect(connection).has_table(holdings.name):  # the first write adds it
        return {*key_hashes}
    held = _held_by(connection, owners) | {*key_hashes}
    needed = (
        select(holdings.c.key_hash)
        .join(scratch, scratch.c.key_hash == holdings.c.owner_hash)
        .where(holdings.c.key_hash.in_(held), holdings.c.owner_hash.not_in(owners))
    )
    spared = {key for key in connection.scalars(needed) if not is_result_digest(key)}
    going = held - spared
    return going | _held_by(connection, going)


def _held_by(connection: Connection, owner_hashes: set[str]) -> set[str]:
    query = select(holdings.c.key_hash).where(holdings.c.owner_hash.in_(owner_hashes))
    return {*connection.scalars(query)}
