"""Wrists, thighs, bicycles and vehicles from 19 public sources, in the layout of `phones`."""

from .base import Source
from .phones import load

SOURCE = Source(
    "Gait, chores, sports, cycling and vehicles, from 19 sources",
    "MIT, BSD, Apache-2.0, CC BY",
    "the repositories in models/NOTICE, converted as docs/training.md describes",
    "INDEX.csv",
    195,
    load,
)
