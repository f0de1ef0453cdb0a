"""Public datasets, read from their publishers' own layouts into labelled recordings."""

import os
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import polars as pl

from ..errors import FastharError, MissingFileError
from .base import Source

NAMES = (
    "ars_dlr", "dsads", "everyday", "everyday_test", "extrasensory", "hhar", "mobiact",
    "motionsense", "opportunity", "pamap2", "phones", "sp_sw_har", "uci_hapt", "uci_har",
    "wisdm_2019", "wisdm_v1.1",
)  # fmt: skip


def identity(dataset: str, person: str) -> str:
    """One name for a person, whichever datasets they are in, so that no split has them twice."""
    if dataset == "everyday" and person.startswith("wisdm"):
        return f"wisdm_2019/{person.removeprefix('wisdm')}"
    if (dataset, person) == ("everyday", "k1"):
        return "phones/k1"
    return f"{'uci_hapt' if dataset == 'uci_har' else dataset}/{person}"


def source(name: str) -> Source:
    if name not in NAMES:
        raise FastharError(f"unknown dataset {name!r}: give a folder, or one of {', '.join(NAMES)}")
    return import_module(f"{__name__}.{name.replace('.', '_')}").SOURCE


def root(data: Path | None) -> Path:
    """The folder that holds one sub-folder for each dataset."""
    return (data or Path(os.environ.get("FASTHAR_DATA") or "data")).expanduser()


def files(name: str, data: Path | None) -> list[Path]:
    found = (root(data) / name).rglob(source(name).files)
    return sorted(path for path in found if "__MACOSX" not in path.parts)


def load(name: str, data: Path | None = None, tables: bool = False) -> tuple[Any, ...]:
    """Its trials; or for ExtraSensory, which has features in place of signals, its users.

    Args:
        tables: Each file whole, in place of a trial for each device.
    """
    return _load(name, root(data), tables)


@cache
def _load(name: str, data: Path, tables: bool) -> tuple[Any, ...]:
    loader = source(name).load_tables if tables else source(name).load
    if loader is None:
        raise FastharError(f"pipeline.columns is for pamap2 and opportunity, not for {name}")
    remedy = f"get it from {source(name).url} and unpack it into {data / name}"
    paths = files(name, data)
    if not paths:
        raise MissingFileError(
            f"the dataset {name} is missing: {remedy} (--data or FASTHAR_DATA names another folder)"
        )
    try:
        return tuple(loader(paths))
    except (ValueError, LookupError, OSError, pl.exceptions.PolarsError) as error:
        cause = str(error).splitlines()[0]
        raise FastharError(
            f"the dataset {name} is incomplete or damaged ({cause}): {remedy}"
        ) from error
