"""A real dict whose values are made when first read, since `Results.tables` promises a dict."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

_NOT_MADE = object()


class LazyDict(dict[str, Any]):
    def __init__(self, keys: Iterable[str], make: Callable[[str], Any] | None = None) -> None:
        """Without `make` it is built as any dict is, which `dataclasses.asdict` relies on."""
        super().__init__(dict.fromkeys(keys, _NOT_MADE) if make else dict(keys))  # type: ignore[arg-type]
        self._make = make

    def __getitem__(self, key: str) -> Any:
        if super().__getitem__(key) is _NOT_MADE and self._make:
            self[key] = self._make(key)
        return super().__getitem__(key)

    def __iter__(self) -> Iterator[str]:
        # Overriding this makes dict(), ** and | fetch values through __getitem__.
        return super().__iter__()

    def _make_all(self) -> dict[str, Any]:
        return {key: self[key] for key in self}

    # The methods of dict itself would hand out the placeholder.

    def get(self, key: str, default: Any = None) -> Any:
        return self[key] if key in self else default  # noqa: SIM401

    def setdefault(self, key: str, default: Any = None) -> Any:
        return self[key] if key in self else super().setdefault(key, default)

    def copy(self) -> dict[str, Any]:
        return self._make_all()

    def items(self) -> Any:
        self._make_all()
        return super().items()

    def values(self) -> Any:
        self._make_all()
        return super().values()

    def pop(self, key: str, *default: Any) -> Any:
        self.get(key)
        return super().pop(key, *default)

    def popitem(self) -> tuple[str, Any]:
        self._make_all()
        return super().popitem()

    def __repr__(self) -> str:
        return repr(self._make_all())

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (self._make_all(),)
