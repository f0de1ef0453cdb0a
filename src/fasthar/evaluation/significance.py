"""Whether several systems differ, judged over the same people."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy import stats

from .metrics import Report


def _holm(values: Sequence[float]) -> list[float]:
    order, corrected = np.argsort(values), np.empty(len(values))
    corrected[order] = np.maximum.accumulate(np.take(values, order) * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1).tolist()


def compare(reports: Sequence[Report]) -> Report | None:
    """Friedman's test over the test people, then Wilcoxon's of each against the first, the control,
    with Holm's correction. None if the reports share fewer than three people.

    `pairs` has every pair too, with Bonferroni's correction. That needs many more people: with
    nine, no p of 36 pairs can fall below 0.14.
    """
    people = sorted(set.intersection(*(set(one.get("by_person", ())) for one in reports)))
    if len(people) < 3 or len(reports) < 2:
        return None
    names = [one["name"] for one in reports]
    table = np.array([[one["by_person"][person] for person in people] for one in reports])
    p = {
        (a, b): float(stats.wilcoxon(table[a], table[b]).pvalue)
        if any(table[a] != table[b])
        else 1.0
        for a, b in combinations(range(len(names)), 2)
    }
    others = range(1, len(names))
    differ = len(names) > 2 and (table != table[0]).any()
    return {
        "people": len(people),
        "friedman_p": float(stats.friedmanchisquare(*table).pvalue) if differ else None,
        "mean_ranks": dict(
            zip(names, stats.rankdata(-table, axis=0).mean(axis=1).tolist(), strict=True)
        ),
        "control": names[0],
        "against_control": [
            {"name": names[b], "difference": float((table[b] - table[0]).mean()), "p": corrected}
            for b, corrected in zip(others, _holm([p[0, b] for b in others]), strict=True)
        ],
        "pairs": [
            {"a": names[a], "b": names[b], "p": min(value * len(p), 1.0)}
            for (a, b), value in p.items()
        ],
    }
