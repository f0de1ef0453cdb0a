import argparse
import sys
from pathlib import Path
from time import perf_counter

from fasthar.bench import machine

from . import job, kernels
from .page import Run, between_markers, fill

MANUAL, GRID = "docs/performance.md", "benches/results.md"
# Each fills its page between <!-- NAME --> and <!-- /NAME -->.
SECTIONS = {
    "machine": (GRID, kernels.hardware),
    "job": (MANUAL, job.whole_job),
    "stages": (MANUAL, job.stages),
    "live": (MANUAL, job.server),
    "cohorts": (MANUAL, job.cohorts),
    "kernels": (MANUAL, kernels.overview),
    "grid": (GRID, kernels.grid),
    "peers": (MANUAL, kernels.close_peers),
    "all-peers": (GRID, kernels.all_peers),
    "long-runs": (GRID, job.long_runs),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benches.report")
    parser.add_argument("sections", nargs="*", help=f"by default all: {', '.join(SECTIONS)}")
    parser.add_argument("--quick", action="store_true", help="print a try on a minute of samples")
    options, root = parser.parse_args(), Path(__file__).parents[2]
    names = options.sections or list(SECTIONS)
    for name in names:
        if name not in SECTIONS:
            parser.error(f"unknown section {name!r}: choose from {', '.join(SECTIONS)}")
        between_markers(root / SECTIONS[name][0], name)
    for note in machine.notes():
        print(f"note: {note}", file=sys.stderr)
    run = Run(options.quick)
    for name in names:
        start, (page, section) = perf_counter(), SECTIONS[name]
        print(section(run)) if options.quick else fill(root / page, name, section(run))
        print(f"{name}: {perf_counter() - start:.0f} s", file=sys.stderr)


if __name__ == "__main__":
    main()
