"""Builds typed settings from TOML or JSON, naming the key at fault.

This is not left to a library because model files are read where only NumPy is installed.
"""

import dataclasses
import inspect
import math
import types
import typing
from collections.abc import Callable, Mapping
from typing import Any, Literal, TypeVar

from .errors import FastharError

T = TypeVar("T")
KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


class SettingError(FastharError):
    """A bad value, which `build` reports under its full key."""

    def __init__(self, key: str, fault: str) -> None:
        super().__init__(key, fault)
        self.key, self.fault = key, fault

    def __str__(self) -> str:
        return f"{self.key} {self.fault}"


def ensure(holds: object, key: str, fault: str) -> None:
    if not holds:
        raise SettingError(key, fault)


def build(factory: Callable[..., T], table: Any, where: str = "", *leading: Any) -> T:
    """Call `factory` with `leading` and then the table's entries, checked against its hints."""
    prefix = f"{where}." if where else ""
    ensure(isinstance(table, Mapping), where or "the settings", "must be a table")
    parameters = dict(list(inspect.signature(factory).parameters.items())[len(leading) :])
    for key in table:
        known = ", ".join(parameters) or "none"
        ensure(key in parameters, prefix + key, f"is not a setting; the settings here are: {known}")
    for key, parameter in parameters.items():
        ensure(key in table or parameter.default is not parameter.empty, prefix + key, "is missing")
    values = {key: _convert(parameters[key].annotation, table[key], prefix + key) for key in table}
    try:
        return factory(*leading, **values)
    except SettingError as error:
        raise SettingError(prefix + error.key, error.fault) from None


def _convert(kind: Any, value: Any, key: str) -> Any:
    origin, parts = typing.get_origin(kind), typing.get_args(kind)
    if kind is Any:
        return value
    if dataclasses.is_dataclass(kind):
        return build(typing.cast(Any, kind), value, key)
    if origin in (types.UnionType, typing.Union):
        # TOML has no null, so false also turns an optional setting off.
        return None if value is None or value is False else _convert(parts[0], value, key)
    if origin is Literal:
        ensure(value in parts, key, f"must be one of {', '.join(map(str, parts))}, not {value!r}")
        return value
    if origin is dict:
        ensure(isinstance(value, Mapping), key, f"must be a table, not {value!r}")
        return {name: _convert(parts[1], item, f"{key}.{name}") for name, item in value.items()}
    if origin is tuple:
        ensure(isinstance(value, list | tuple), key, f"must be a list, not {value!r}")
        if parts[-1] is not Ellipsis:
            ensure(len(value) == len(parts), key, f"must have {len(parts)} items, not {len(value)}")
        return tuple(_convert(parts[0], item, key) for item in value)
    if kind is float and type(value) is int:
        value = float(value)
    fits = type(value) is kind and (kind is not float or math.isfinite(value))
    ensure(fits, key, f"must be {KINDS[kind]}, not {value!r}")
    return value
