"""Whether several systems differ, judged over the same people."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy import stats

from .metrics import Report


def compare(reports: Sequence[Report]) -> Report | None:
    """Friedman's test over the test people, then Wilcoxon's for each pair with Bonferroni's
    correction. None if the reports share fewer than three people."""
    people = sorted(set.intersection(*(set(one.get("by_person", ())) for one in reports)))
    if len(people) < 3 or len(reports) < 2:
        return None
    names = [one["name"] for one in reports]
    table = np.array([[one["by_person"][person] for person in people] for one in reports])
    pairs = list(combinations(range(len(names)), 2))

    def corrected(a: int, b: int) -> float:
        tied = (table[a] == table[b]).all()
        return (
            1.0 if tied else min(float(stats.wilcoxon(table[a], table[b]).pvalue) * len(pairs), 1)
        )

    differ = len(names) > 2 and (table != table[0]).any()
    return {
        "people": len(people),
        "friedman_p": float(stats.friedmanchisquare(*table).pvalue) if differ else None,
        "mean_ranks": dict(
            zip(names, stats.rankdata(-table, axis=0).mean(axis=1).tolist(), strict=True)
        ),
        "pairs": [{"a": names[a], "b": names[b], "p": corrected(a, b)} for a, b in pairs],
    }
