"""Studies: a dataset and its settings, validated, run and saved.

The names listed here are public. The modules of this package are not. The names live in `ca_api`,
which also draws, and are loaded on first use so that no module here depends on it.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ca_api import Results, analyse, read_dataset
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'ca_study' has no attribute {name!r}")
        return getattr(import_module("ca_api"), name)

    def __dir__() -> list[str]:
        return [*globals(), *__all__]


__all__ = ["Results", "analyse", "read_dataset"]
