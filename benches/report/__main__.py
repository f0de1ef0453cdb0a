import argparse
import re
import sys
from pathlib import Path
from time import perf_counter

from fasthar.bench import machine
from fasthar.files import replacing

from . import comparisons, kernels, targets
from .page import Run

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
}
PAGE = Path(__file__).parents[2] / "docs" / "performance.md"


def _between_markers(name: str, page: Path) -> re.Match[str]:
    text = page.read_text(encoding="utf-8")
    found = re.search(f"<!-- {name} -->\n(.*?)<!-- /{name} -->", text, re.DOTALL)
    return found or sys.exit(f"{page} has no markers for {name}")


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
        _between_markers(name, options.page)
    for note in machine.notes():
        print(f"note: {note}", file=sys.stderr)
    run = Run(options.page.parent, options.quick)
    caveat = "**Quick mode: a minute of samples, not an hour.**\n\n" * options.quick
    for name in names:
        start = perf_counter()
        body = f"\n{caveat}{SECTIONS[name](run).strip()}\n\n"
        old = _between_markers(name, options.page)
        with replacing(options.page) as draft:
            text = old.string[: old.start(1)] + body + old.string[old.end(1) :]
            draft.write_text(text, encoding="utf-8")
        print(f"{name}: {perf_counter() - start:.0f} s", file=sys.stderr)


if __name__ == "__main__":
    main()
