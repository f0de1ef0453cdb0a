"""The simulated walk as other loggers write it. A new logger is a row in one of these tables."""

from . import apps, forms, names, physics, preambles, stamps

LAYOUTS = {
    name: layout
    for kind in (apps, physics, names, preambles, forms, stamps)
    for name, layout in kind.LAYOUTS.items()
}
