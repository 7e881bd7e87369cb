"""Named values, read as attributes or by key."""
from __future__ import annotations

from typing import TYPE_CHECKING, Any, Iterator, Mapping

import numpy as np

if TYPE_CHECKING:
    import pandas


class Record(Mapping[str, Any]):
    """The fields of a JSON object or of a stored group: `record.snr` is `record["snr"]`."""

    def __init__(self, fields: Mapping[str, Any]) -> None:
        self._fields = {name: _pythonic(value) for name, value in fields.items()}

    def __getitem__(self, name: str) -> Any:
        return self._fields[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # pickle asks before there are fields
            raise AttributeError(name)
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"{type(self).__name__} has no {name!r}; it has {', '.join(self)}") from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mapping) and set(self) == set(other) and all(_same(self[k], other[k]) for k in self)

    def __repr__(self) -> str:
        fields = (f"{name}=<{len(value)} values>" if np.ndim(value) else f"{name}={value!r}"
                  for name, value in self._fields.items() if not isinstance(value, Record))
        return f"{type(self).__name__}({', '.join(fields)})"

    def to_pandas(self) -> pandas.DataFrame:
        """Return the longest arrays, as columns."""
        import pandas
        arrays = {name: value for name, value in self.items() if getattr(value, "ndim", 0) == 1}
        rows = max(map(len, arrays.values()), default=0)
        return pandas.DataFrame({name: array for name, array in arrays.items() if len(array) == rows})


def _pythonic(value: Any) -> Any:
    """Turn JSON's objects into records and its lists of numbers into arrays, with NaN for null."""
    if isinstance(value, dict):
        return Record(value)
    if not isinstance(value, list) or not value:
        return value
    if any(isinstance(item, (dict, list, str)) for item in value):
        return [_pythonic(item) for item in value]
    return np.array([np.nan if item is None else item for item in value])


def _same(a: Any, b: Any) -> bool:
    if isinstance(a, np.ndarray):
        return np.array_equal(a, b, equal_nan=a.dtype.kind in "fc")
    return bool(a == b or a != a and b != b)
