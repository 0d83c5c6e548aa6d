"""Typed options and results as JSON, and back. Arrays become nested lists, with null for NaN."""

from typing import Any, TypeVar

import msgspec
import numpy as np

T = TypeVar("T")


def plain_data(value: object) -> Any:
    """Returns the value as the dicts, lists, text and numbers that JSON can hold."""
    return msgspec.to_builtins(value, enc_hook=_from_numpy)


def to_json(value: object) -> bytes:
    return msgspec.json.encode(value, enc_hook=_from_numpy)


def from_json(data: bytes | str, kind: type[T]) -> T:
    """Returns the value of this type that the JSON holds."""
    return msgspec.json.decode(data, type=kind, dec_hook=lambda _, nested: np.array(nested, dtype=float))


def _from_numpy(value: object) -> object:
    if isinstance(value, np.ndarray):
        return np.where(np.isnan(value), np.array(None), value).tolist()
    if isinstance(value, np.generic):
        return value.item()
    raise NotImplementedError(f"{type(value).__name__} cannot be written as JSON")
