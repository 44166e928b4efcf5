"""An instance's settings, read from environment variables. docs/hosting.md describes each."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Self

import platformdirs
from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from ca_core.errors import InputError

MEGABYTE = 1024 * 1024
DEFAULT_HOURS = 24
NEVER = "never"
_REQUEST_MB, _UPLOAD_MB = 140, 500


def variable_name(field: str) -> str:
    # Hosting platforms set PORT under that bare name.
    return "PORT" if field == "port" else f"CA_EXPLORER_{field.upper()}"


class Config(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, hide_input_in_errors=True
    )

    host: str = "127.0.0.1"
    port: int = Field(default=8050, ge=1, le=65535)
    path_prefix: str = "/"
    password: str | None = Field(default=None, repr=False)
    guesses_per_minute: int = Field(default=20, ge=1)
    trusted_proxies: int = Field(default=0, ge=0)
    workers: int = Field(default=2, ge=1)
    threads: int = Field(default=4, ge=1)

    data_dir: Path = Field(
        default_factory=lambda: platformdirs.user_data_path("ca-explorer", appauthor=False)
    )
    database_url: str | None = Field(default=None, repr=False)
    redis_url: str | None = Field(default=None, repr=False)

    upload_hours: float | None = Field(default=DEFAULT_HOURS, gt=0)  # None is never
    upload_storage_mb: float = Field(default=2048, gt=0)
    result_storage_mb: float = Field(default=1024, gt=0)
    share_storage_mb: float = Field(default=2048, gt=0)
    request_mb: float = Field(default=_REQUEST_MB, gt=0)
    upload_mb: float | None = Field(default=None, gt=0)
    # Twelve each for a class of 200 behind one address. A corrected reading counts as an upload.
    uploads_per_minute: int = Field(default=2_400, ge=1)
    shares_per_minute: int = Field(default=2_400, ge=1)
    job_seconds: float = Field(default=120, gt=0)
    job_memory_mb: float = Field(default=3072, gt=0)
    jobs: int = Field(default=8, ge=1)
    jobs_per_address: int = Field(default=6, ge=1)

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> Self:
        """Read the settings. An empty variable counts as unset, as compose files need."""
        values = {field: environment.get(variable_name(field)) for field in cls.model_fields}
        try:
            return cls.model_validate({field: text for field, text in values.items() if text})
        except ValidationError as error:
            # The values are left out: a URL can hold a password.
            problems = [
                f"{variable_name(str(problem['loc'][0]))} "
                f"{re.sub(r'^(Input|Value error,) ', '', problem['msg'])}."
                for problem in error.errors()
            ]
            raise InputError(" ".join(problems)) from None

    @property
    def largest_upload_mb(self) -> float:
        """Files come in pieces, but whoever lowered the size of a request meant it for them too."""
        return self.upload_mb or (self.request_mb if self.request_mb < _REQUEST_MB else _UPLOAD_MB)

    def is_for_one_machine(self, host: str) -> bool:
        """Whether, listening on `host`, it shows no sign of serving other machines."""
        signs = (self.password, self.trusted_proxies, self.database_url, self.redis_url)
        is_loopback = host in ("localhost", "::1") or host.startswith("127.")
        return is_loopback and self.path_prefix == "/" and not any(signs)

    @field_validator("upload_hours", mode="before")
    @classmethod
    def _or_never(cls, hours: object) -> object:
        return None if hours == NEVER else hours

    @field_validator("data_dir")
    @classmethod
    def _absolute(cls, folder: Path) -> Path:
        return folder.expanduser().absolute()

    @field_validator("path_prefix")
    @classmethod
    def _between_slashes(cls, prefix: str) -> str:
        parts = [part for part in prefix.split("/") if part]
        if not all(re.fullmatch(r"[\w~-][\w.~-]*", part, re.ASCII) for part in parts):
            raise ValueError("should be a path of letters, digits and - _ . ~, such as /tools/ca/")
        return "/".join(["", *parts, ""])

    @field_validator("database_url")
    @classmethod
    def _through_psycopg(cls, url: str | None) -> str | None:
        if url is None:
            return None
        scheme, _, rest = url.partition("://")
        if scheme not in ("postgres", "postgresql", "postgresql+psycopg"):
            raise ValueError("should start with postgresql://, or be unset to use SQLite")
        return f"postgresql+psycopg://{rest}"

    @field_validator("redis_url")
    @classmethod
    def _is_redis(cls, url: str | None) -> str | None:
        if url is not None and not url.startswith(("redis://", "rediss://")):
            raise ValueError("should start with redis:// or rediss://")
        return url
