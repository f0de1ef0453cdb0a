import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from benches.report.page import fill

from . import default_model, latency, measure, plan, tables


def main():
    parser = argparse.ArgumentParser(prog="python -m experiments")
    parser.add_argument("rows", nargs="*", help="keys to measure again, or `all`")
    parser.add_argument("--only", nargs="+", help="just these rows, in this order, if missing")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="rows at a time")
    parser.add_argument("--checkpoints", type=Path, default=measure.MODELS / "checkpoints")
    options = parser.parse_args()
    again, rows = options.rows, {row.key: row for row in plan.ROWS}
    keys = [default_model.KEY, *rows]
    for key in {*again, *(options.only or ())} - {"all", *keys}:
        parser.error(f"unknown row {key!r}: choose from {', '.join(keys)}")
    again = keys if "all" in again else again
    wanted = [key for key in options.only or keys if key in again or not measure.stored(key)]

    measure.keep_memory()
    chosen = [rows[key] for key in wanted if key in rows]
    # A missing row resumes where it was interrupted, and one measured again starts afresh.
    checkpoints = [None if row.key in again else options.checkpoints for row in chosen]
    with ProcessPoolExecutor(options.jobs, get_context("spawn")) as pool:
        list(pool.map(measure.measure, chosen, checkpoints))
    if default_model.KEY in wanted:
        default_model.measure()
    if (wanted and not options.only) or not measure.stored(latency.KEY):
        latency.measure()
    for page, sections in tables.PAGES.items():
        for section in sections:
            fill(measure.ROOT / page, section.__name__, section())


if __name__ == "__main__":
    main()
