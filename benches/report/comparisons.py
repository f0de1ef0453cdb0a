"""The sections that set fasthar beside other libraries, and beside its own parts."""

from fasthar.bench import machine
from fasthar.bench.tables import figure

from ..comparison import Comparison
from ..end_to_end import END_TO_END, classify_in_process_of_its_own
from ..motion import MOTION
from ..peers import PEERS
from .page import ABSENT, Run, Target, markdown

AHEAD = Target(1)
LIMITS = {"overhead": Target(1.5, at_most=True), "growth": Target(11, at_most=True)}
MOTION_TARGETS = {"numpy_motion": Target(3)}
MEMORY = Target(1.5, at_most=True)


def measure(run: Run, comparison: Comparison, turns: int) -> tuple[float, float]:
    with machine.pinned(1):
        return comparison.measure(run.effort._replace(turns=min(run.effort.turns, turns)))


def peers(run: Run) -> str:
    rows = []
    for peer in PEERS:
        if reason := peer.obstacle():
            rows.append([peer.work, peer.rival, ABSENT, ABSENT, reason])
            continue
        ours, theirs = measure(run, peer, turns=5)
        timings = figure(ours * 1e3), figure(theirs * 1e3)
        rows.append([peer.work, peer.rival, *timings, AHEAD.judge(theirs / ours)])
    found = machine.versions("scipy", "scikit-learn", "tsfel", "scikit-digital-health", "torch")
    table = markdown(["work", "peer", ">fasthar ms", ">peer ms", f">speed-up, {AHEAD}"], rows)
    return f"{table}\nVersions: {', '.join(map(' '.join, found.items()))}."


def motion(run: Run) -> str:
    rows = []
    for one in MOTION:
        target = MOTION_TARGETS.get(one.build.__name__, AHEAD)
        if reason := one.obstacle():
            rows.append([one.work, one.rival, ABSENT, ABSENT, str(target), reason])
            continue
        ours, theirs = measure(run, one, turns=5)
        timings = figure(ours * 1e3), figure(theirs * 1e3)
        rows.append([one.work, one.rival, *timings, str(target), target.judge(theirs / ours)])
    return markdown(["work", "against", ">Cython ms", ">the other ms", ">target", ">ratio"], rows)


def end_to_end(run: Run) -> str:
    def row(work: str, rival: str, pair: tuple[float, float], unit: str, target: Target):
        amounts = (f"{figure(value)} {unit}" for value in pair)
        return [work, rival, *amounts, str(target), target.judge(pair[0] / pair[1])]

    rows = [
        row(one.work, one.rival, measure(run, one, turns=3), "s", LIMITS[one.build.__name__])
        for one in END_TO_END
    ]
    ten, one = (classify_in_process_of_its_own(run.effort.seconds, hours) for hours in (10, 1))
    pair = ten["seconds"], one["seconds"]
    rows.append(row("ten hours, in a new process", "one hour", pair, "s", LIMITS["growth"]))
    if one["peak_bytes"]:
        pair = ten["peak_bytes"] / 1e6, one["peak_bytes"] / 1e6
        rows.append(row("that process's peak memory", "one hour", pair, "MB", MEMORY))
    return markdown(["work", "against", ">measured", ">the other", ">target", ">ratio"], rows)
