import argparse
import sys
from pathlib import Path
from time import perf_counter

from fasthar.bench import machine

from . import comparisons, kernels, live, scale, targets
from .page import Run, between_markers, fill

# Each fills the page between <!-- NAME --> and <!-- /NAME -->.
SECTIONS = {
    "machine": kernels.hardware,
    "targets": targets.targets,
    "kernels": kernels.one_core,
    "settings": kernels.settings,
    "scaling": targets.scaling,
    "cold-start": kernels.cold_start,
    "peers": comparisons.peers,
    "motion": comparisons.motion,
    "end-to-end": comparisons.end_to_end,
    "edge": scale.edge_loop,
    "cohorts": scale.cohorts,
    "live": live.server,
}
PAGE = Path(__file__).parents[2] / "docs" / "performance.md"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benches.report")
    parser.add_argument("sections", nargs="*", help=f"by default all: {', '.join(SECTIONS)}")
    parser.add_argument("--quick", action="store_true", help="try it out, on a minute of samples")
    parser.add_argument("--page", type=Path, default=PAGE, help="the chart goes beside it")
    options = parser.parse_args()
    names = options.sections or list(SECTIONS)
    for name in names:
        if name not in SECTIONS:
            parser.error(f"unknown section {name!r}: choose from {', '.join(SECTIONS)}")
        between_markers(options.page, name)
    for note in machine.notes():
        print(f"note: {note}", file=sys.stderr)
    run = Run(options.page.parent, options.quick)
    caveat = "**Quick mode: a minute of samples, not an hour.**\n\n" * options.quick
    for name in names:
        start = perf_counter()
        fill(options.page, name, caveat + SECTIONS[name](run))
        print(f"{name}: {perf_counter() - start:.0f} s", file=sys.stderr)


if __name__ == "__main__":
    main()
