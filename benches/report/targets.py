"""The kernels' targets, beside what was measured."""

from fasthar.bench.settings import SETTINGS

from . import chart
from .page import Run, Target, markdown, ratio

# What is compared, the kernel, the measurement, and its target on one core with AVX-512.
TARGETS = [
    ("resample, against NumPy", "resample", "speedup", Target(8)),
    ("orient, against NumPy", "orient", "speedup", Target(10)),
    ("center, time over a copy's", "center", "over_floor", Target(1.5, at_most=True)),
    ("basic_features, against NumPy", "basic_features", "speedup", Target(20)),
    ("pack, against NumPy", "pack", "speedup", Target(5)),
    ("preprocess, against NumPy", "preprocess", "speedup", Target(20)),
    (
        "one window, raw samples to tensor, against NumPy",
        "preprocess",
        "window_speedup",
        Target(40),
    ),
]
NUMBA, THREADS, TEN_HOURS = Target(2, at_most=True), Target(1.6), Target(11, at_most=True)


def targets(run: Run) -> str:
    first, *others = SETTINGS
    rows = [
        [
            title,
            str(target),
            target.judge(run.value(first, kernel, "cython", key)),
            *(ratio(run.value(setting, kernel, "cython", key)) for setting in others),
        ]
        for title, kernel, key, target in TARGETS
    ]
    goals = {kernel: target.bound for _, kernel, key, target in TARGETS if key == "speedup"}
    chart.draw(run.rows(first), goals, run.folder / "performance.svg")
    table = markdown(["Cython", ">target", *(f">{name}" for name in SETTINGS)], rows)
    return f"{table}\n![Each kernel's speed against NumPy, on one core](performance.svg)"


def scaling(run: Run) -> str:
    def row(kernel: str) -> list[str]:
        numba, cython = (run.value("one-core", kernel, b, "seconds") for b in ("numba", "cython"))
        return [
            kernel,
            NUMBA.judge(numba and cython and numba / cython),
            THREADS.judge(run.value("two-cores", kernel, "cython", "thread_speedup")),
            ratio(run.value("two-cores", kernel, "copy", "thread_speedup")),
            TEN_HOURS.judge(run.value("ten-hours", kernel, "cython", "growth")),
            ratio(run.value("ten-hours", kernel, "cython", "floor_growth")),
        ]

    header = ["kernel", f">Numba's time over Cython's, {NUMBA}"]
    header += [f">two threads against one, {THREADS}", ">a copy's"]
    header += [f">ten hours' time over one's, {TEN_HOURS}", ">a copy's"]
    return markdown(header, map(row, run.suite.kernels))
