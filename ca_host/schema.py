"""The database's tables, and how values are encoded in them. Times are Unix seconds."""

import base64
import hashlib
import secrets

from sqlalchemy import (
    BigInteger,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    String,
    Table,
    Text,
)

VERSION = 1

metadata = MetaData()

instance = Table(
    "instance",
    metadata,
    Column("schema_version", Integer, nullable=False),
    Column("address_salt", Text, nullable=False),
)

# Data comes last and sizes are indexed, so that adding up a quota reads no data.
scratch = Table(
    "scratch",
    metadata,
    Column("key_hash", String(64), primary_key=True),
    Column("expires_at", Double, nullable=False),
    Column("size", BigInteger, nullable=False),
    Column("data", LargeBinary, nullable=False),
    Index("scratch_expiry", "expires_at", "size"),
)

# Results share that table with uploads. Their hashes start with this, which no hex digest does.
_RESULT_MARK = "r"
IS_RESULT = scratch.c.key_hash.startswith(_RESULT_MARK)
# So do the empty rows that say what was deleted.
_DELETION_MARK = "x"
IS_UPLOAD = ~IS_RESULT & ~scratch.c.key_hash.startswith(_DELETION_MARK)

# Older releases ignore this table, so it needs no new version.
holdings = Table(
    "holdings",
    metadata,
    Column("owner_hash", String(64), primary_key=True),
    Column(
        "key_hash",
        String(64),
        ForeignKey(scratch.c.key_hash, ondelete="CASCADE", onupdate="CASCADE"),
        primary_key=True,
        index=True,
    ),
)

links = Table(
    "links",
    metadata,
    Column("id_hash", String(64), primary_key=True),
    Column("token_hash", String(64), nullable=False),
    Column("created_at", Double, nullable=False),
    Column("size", BigInteger, nullable=False, index=True),
    Column("data", LargeBinary, nullable=False),
)

uses = Table(
    "uses",
    metadata,
    Column("minute", BigInteger, primary_key=True),
    Column("kind", String(16), primary_key=True),
    Column("client_hash", String(64), primary_key=True),
    Column("total", Integer, nullable=False),
)

jobs = Table(
    "jobs",
    metadata,
    Column("id_hash", String(64), primary_key=True),
    Column("client_hash", String(64), nullable=False),
    Column("state", String(16), nullable=False),
    Column("deadline", Double, nullable=False),
    Column("heartbeat", Double, nullable=False),
    Column("fraction", Double, nullable=False),
    Column("label", Text, nullable=False),
    Column("error", Text),
    Column("payload", LargeBinary),
)


def new_instance() -> dict[str, int | str]:
    return {"schema_version": VERSION, "address_salt": new_secret()}


def new_secret() -> str:
    """144 random bits, as 24 characters that are safe in a URL."""
    return secrets.token_urlsafe(18)


def digest(secret: str) -> str:
    """The stored form of a key: it reveals no link, and any text at all becomes safe to look up."""
    # A browser's JSON can hold a null or a number where a key belongs.
    return hashlib.sha256(str(secret).encode(errors="surrogatepass")).hexdigest()


def result_digest(key: str) -> str:
    return _RESULT_MARK + digest(key)[1:]


def is_result_digest(key_hash: str) -> bool:
    return key_hash.startswith(_RESULT_MARK)


def deletion_digest(key_hash: str) -> str:
    """The key of the row that says that the entry or link with this digest was deleted."""
    return _DELETION_MARK + key_hash[1:]


def link_id_of(delete_token: str) -> str:
    """A one-way function, so that a request can be repeated and the id reveals no token."""
    bits = bytes.fromhex(digest(f"link of {delete_token}"))[:18]
    return base64.urlsafe_b64encode(bits).decode()
