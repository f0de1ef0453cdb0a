"""Help that names what a flag takes. Left alone, newer typer shows its Python type."""

from functools import partial
from typing import Any

from typer.core import TyperCommand, TyperGroup


def _placeholder(parameter: Any, ctx: object) -> str:
    if parameter.param_type_name == "argument" or parameter.is_flag:
        return ""
    if parameter.metavar:
        return parameter.metavar
    kind = parameter.display_type(ctx).strip("<>").removeprefix("list[").removesuffix("]")
    by_kind = {"int": "N", "float": "NUMBER", "str": parameter.name.upper(), "path": "PATH"}
    return by_kind.get(kind.removesuffix(" range"), kind)


def _with_placeholders(parameters: list[Any]) -> list[Any]:
    for parameter in parameters:
        if hasattr(parameter, "display_type"):
            parameter.display_type_rich = partial(_placeholder, parameter)
    return parameters


class Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_placeholders(super().get_params(ctx))


class Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_placeholders(super().get_params(ctx))
