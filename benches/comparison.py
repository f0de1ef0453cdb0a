"""Rival ways to do one job, defined once for pytest-benchmark and for the report."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec

import pytest

from fasthar.bench.timing import Call, Effort, interleaved


@dataclass(frozen=True)
class Comparison:
    """`build` takes the recording's seconds, checks that the two agree, and returns their calls."""

    work: str
    rival: str
    build: Callable[[float], tuple[Call, Call]]  # ours, then the rival's
    needs: tuple[str, ...] = ()

    def obstacle(self) -> str:
        absent = [module for module in self.needs if find_spec(module) is None]
        return f"needs {', '.join(absent)}: install fasthar's 'bench' extra" if absent else ""

    def measure(self, effort: Effort) -> tuple[float, float]:
        ours, theirs = self.build(effort.seconds)
        seconds = interleaved({"ours": ours, "theirs": theirs}, effort)
        return seconds["ours"], seconds["theirs"]


class Comparisons(list[Comparison]):
    def add(self, work: str, rival: str, needs: tuple[str, ...] = ()):
        def register(build):
            self.append(Comparison(work, rival, build, needs))
            return build

        return register

    def as_test(self):
        """A test function, with one benchmark group for each comparison."""
        built = {}

        @pytest.mark.benchmark(min_rounds=3, max_time=0.25)
        @pytest.mark.parametrize("side", ["fasthar", "rival"])
        @pytest.mark.parametrize("comparison", self, ids=lambda one: one.build.__name__)
        def test(benchmark, seconds, comparison, side):
            if reason := comparison.obstacle():
                pytest.skip(reason)
            if comparison not in built:
                built[comparison] = comparison.build(seconds)
            benchmark.group = f"{comparison.work}, against {comparison.rival}"
            benchmark(built[comparison][side == "rival"])

        return test
