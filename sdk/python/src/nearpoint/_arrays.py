"""From NumPy, SciPy and pandas objects to what the service reads. Neither SciPy nor pandas is needed."""

from __future__ import annotations

import io
import os
import re
from pathlib import Path
from typing import Any, Mapping

import numpy as np
from numpy.typing import NDArray

from .records import Json

LONGEST_INLINE = 32
"""Shorter arrays are written as lists, which fields such as `shape` need."""
RAW_TYPES = ("float64", "float32", "int32", "uint8")
_PLAIN = {int, float, str, bool, type(None)}
_MAY_SELECT = re.compile(r"/(indices|data/[^/]+)$")
"""Here a mask must not become zeros and ones, which would be read as positions."""


def _is_sparse(value: object) -> bool:
    return hasattr(value, "tocsr")


def _as_numbers(value: Any, pointer: str) -> NDArray[Any]:
    """Missing and masked entries become NaN, which the service refuses, naming their place."""
    try:
        if np.iscomplexobj(value):
            raise TypeError("they are complex")
        if isinstance(value, np.ma.MaskedArray):
            return np.where(value.mask, np.nan, np.asarray(value, dtype=float))
        if np.asarray(value).dtype.kind in "mM":
            raise TypeError("they are times")
        if hasattr(value, "iloc"):
            return np.asarray(value.astype(float))
        array = np.asarray(value)
        return array if array.dtype.name in RAW_TYPES else array.astype(float)
    except (TypeError, ValueError) as error:
        kinds = value.dtypes.items() if hasattr(value, "columns") else []
        others = [repr(name) for name, dtype in kinds if dtype.kind not in "biuf"]
        cause = f"see the columns {', '.join(others)}" if others else error
        raise TypeError(f"{pointer}: the entries must be real numbers; {cause}") from None


class Encoder:
    """Writes a request as plain JSON values. Each large array goes to `parts`, once."""

    def __init__(self) -> None:
        self.parts: list[NDArray[Any]] = []
        # The object is kept beside its JSON, so that no other can get its id.
        self._known: dict[int, tuple[object, Any]] = {}

    def encode(self, value: Any, pointer: str = "") -> Any:
        if type(value) in _PLAIN:
            return value
        if isinstance(value, np.generic):
            return self._array(np.asarray(value), pointer)
        if hasattr(value, "__array__") and _MAY_SELECT.search(pointer) and np.asarray(value).dtype == bool:
            return np.asarray(value).tolist()
        if _is_sparse(value) or hasattr(value, "__array__"):
            if id(value) not in self._known:
                write = self._sparse if _is_sparse(value) else self._array
                self._known[id(value)] = value, write(value, pointer)
            return self._known[id(value)][1]
        if isinstance(value, Mapping):
            return {str(key): self.encode(item, f"{pointer}/{key}") for key, item in value.items()}
        if isinstance(value, (list, tuple, range)):
            if _PLAIN.issuperset(map(type, value)):
                return list(value)
            return [self.encode(item, f"{pointer}/{k}") for k, item in enumerate(value)]
        if isinstance(value, (int, float, str)):
            return value
        raise TypeError(f"{pointer}: a {type(value).__name__} cannot be part of a request")

    def _array(self, value: Any, pointer: str) -> Any:
        plain = np.asarray(value)
        if plain.ndim < 2 and plain.dtype.kind in "UO" and all(isinstance(it, str) for it in plain.flat):
            return plain.tolist()
        if plain.ndim > 2:
            raise TypeError(f"{pointer}: has {plain.ndim} dimensions; reshape it to a matrix or a vector")
        is_exact = plain.dtype.kind in "biu" and not isinstance(value, np.ma.MaskedArray)
        if is_exact and plain.ndim == 0 and plain.dtype.kind == "b":
            return bool(plain)
        array = _as_numbers(value, pointer)
        if array.size <= LONGEST_INLINE:
            return (array.astype(np.int64) if is_exact and np.all(abs(array) < 2**53) else array).tolist()
        self.parts.append(np.ascontiguousarray(array, array.dtype.newbyteorder("<")))
        name = str(len(self.parts) - 1)
        return {"format": "part", "name": name, "type": array.dtype.name, "shape": list(array.shape)}

    def _sparse(self, value: Any, pointer: str) -> Any:
        if len(value.shape) != 2:
            return self._array(value.toarray(), pointer)
        matrix = value if value.format == "csc" else value.tocsr()
        count = matrix.indptr[-1]
        arrays = {"indptr": matrix.indptr, "indices": matrix.indices[:count], "values": matrix.data[:count]}
        rows, cols = map(int, matrix.shape)
        form: Json = {name: self._array(array, pointer) for name, array in arrays.items()}
        return {"format": matrix.format, "rows": rows, "cols": cols, **form}


def file_content(source: Any) -> tuple[bytes, Json]:
    """The bytes of a path, an open file, an array or a table, and the upload options that follow from it."""
    if isinstance(source, (bytes, bytearray, memoryview)):
        return bytes(source), {}
    if isinstance(source, (str, os.PathLike)):
        return Path(source).read_bytes(), {"name": Path(source).name}
    if hasattr(source, "to_csv"):
        layout = {"format": "csv", "header": True, "delimiter": ",", "decimal": "."}
        return source.to_csv(index=False, na_rep="NA").encode(), layout
    if hasattr(source, "read"):
        content = source.read()
        return content.encode() if isinstance(content, str) else content, {}
    file = io.BytesIO()
    if _is_sparse(source):
        from scipy.sparse import save_npz

        save_npz(file, source.tocsr(), compressed=False)
    else:
        np.save(file, _as_numbers(source, "The dataset"))
    return file.getvalue(), {}
