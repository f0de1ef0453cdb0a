"""Seven more sources in the layout of `phones`, whose licences do not allow training."""

from .base import Source
from .phones import load

SOURCE = Source(
    "Vehicles, cycling, hand-held phones and older people, from seven sources",
    "none confirmed: for testing only",
    "the repositories in models/README.md, converted as docs/training.md describes",
    "INDEX.csv",
    98,
    load,
)
