"""The sections that list what `fasthar bench` measures."""

from fasthar.bench import machine
from fasthar.bench.settings import SETTINGS
from fasthar.bench.tables import cells, figure
from fasthar.cli.info import kernel_facts

from .page import ABSENT, Run, markdown


def hardware(run: Run) -> str:
    facts = machine.describe() | kernel_facts()
    listed = "; ".join(f"{name}: {value}" for name, value in facts.items())
    return "\n\n".join([f"Measured with {listed}.", *(f"Note: {n}." for n in machine.notes())])


def one_core(run: Run) -> str:
    return markdown(*cells(run.rows("one-core")))


def settings(run: Run) -> str:
    def cell(*place: str) -> str:
        if run.value(*place, "seconds") is None:
            return ABSENT
        seconds, p50, p99 = (run.value(*place, key) for key in ("seconds", "p50", "p99"))
        return f"{figure(seconds * 1e3)} ({figure(p50 * 1e6)}, {figure(p99 * 1e6)})"

    pairs = [(row["kernel"], row["backend"]) for row in run.rows("one-core") if "p50" in row]
    rows = [[*pair, *(cell(setting, *pair) for setting in SETTINGS)] for pair in pairs]
    return markdown(["kernel", "backend", *(f">{name}" for name in SETTINGS)], rows)


def cold_start(run: Run) -> str:
    return markdown(*cells(run.rows("cold-start")))
