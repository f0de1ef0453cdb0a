import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from benches.report.page import fill

from . import default_model, latency, measure, plan, tables


def main():
    parser = argparse.ArgumentParser(prog="python -m experiments")
    parser.add_argument("rows", nargs="*", help="keys to measure again, or `all`")
    again = parser.parse_args().rows
    keys = [default_model.KEY, *(row.key for row in plan.ROWS)]
    for key in set(again) - {"all", *keys}:
        parser.error(f"unknown row {key!r}: choose from {', '.join(keys)}")
    wanted = {key for key in keys if key in again or "all" in again or not measure.stored(key)}

    measure.keep_memory()
    with ProcessPoolExecutor(os.cpu_count(), get_context("spawn")) as pool:
        list(pool.map(measure.measure, [row for row in plan.ROWS if row.key in wanted]))
    if default_model.KEY in wanted:
        default_model.measure()
    if wanted or not measure.stored(latency.KEY):
        latency.measure()
    for page, sections in tables.PAGES.items():
        for section in sections:
            fill(measure.ROOT / page, section.__name__, section())


if __name__ == "__main__":
    main()
