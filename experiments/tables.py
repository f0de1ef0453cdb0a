"""Stored results as Markdown."""

from itertools import groupby

from benches.report.page import ABSENT, markdown
from fasthar.evaluation.significance import compare

from . import card, latency, plan
from .measure import stored


def _percent(result, key="accuracy"):
    spread = f" ± {100 * result['spread'][key]:.1f}" if "spread" in result else ""
    return f"{100 * result[key]:.1f}{spread}"


def _fraction(value):
    return ABSENT if value is None else f"{value:.3f}"


def _name(row):
    shown = row.variant not in ("", "by person", "by subject", "threshold 0.5")
    return f"`{row.recipe}`" + f", {row.variant}" * shown


def _costs(row, result):
    microseconds = (stored(latency.KEY) or {}).get(row.key)
    size = f"{result['file_bytes'] / 1000:,.0f}"
    return [f"{result['parameters']:,}", size, f"{microseconds:,.0f}" if microseconds else ABSENT]


def _grouped(header, lines):
    """A table of (group, cells) pairs, with a heading where the group changes."""
    rows = []
    for group, members in groupby(lines, key=lambda line: line[0]):
        rows += [[f"**{group}**", *[""] * (len(header) - 1)], *(cells for _, cells in members)]
    return markdown(header, rows)


def _by_group(rows, header, figures):
    """The rows that have been measured."""
    return _grouped(
        ["protocol and recipe", ">published", *header, ">parameters", ">kB", ">µs"],
        [
            (row.group, [_name(row), row.claim or ABSENT, *figures(row, one), *_costs(row, one)])
            for row in rows
            if (one := stored(row.key))
        ],
    )


def papers():
    def figures(row, result):
        return [_percent(result), f"{100 * result['balanced_accuracy']:.1f}"]

    return _by_group(plan.PAPERS, [">accuracy", ">balanced"], figures)


def contests():
    lines = []
    for contest in plan.CONTESTS:
        equal = {one.name: result for one in contest if (result := stored(one.as_ours.key))}
        found = compare([result | {"name": name} for name, result in equal.items()])
        p = {one["name"]: f"{one['p']:.2f}" for one in found["against_control"]} if found else {}
        for name, claim, as_published, as_ours in contest:
            theirs, ours = stored(as_published.key), equal.get(name)
            cells = [_percent(theirs), str(theirs["epochs"])] if theirs else [ABSENT] * 2
            cells += [_percent(ours) if ours else ABSENT, p.get(name, ABSENT)]
            if theirs or ours:
                lines.append((as_ours.group, [f"`{name}`", claim or ABSENT, *cells]))
    header = [">published", ">the paper's training", ">epochs", ">fasthar's training", ">p"]
    return _grouped(["protocol and network", *header], lines)


def variants():
    found = [(row, result) for row in plan.VARIANTS if (result := stored(row.key))]
    lines = [(row.group, [_name(row), _percent(result)]) for row, result in found]
    return _grouped(["the papers' variants", ">accuracy"], lines) if lines else ""


def reconstruction():
    lines = [
        [
            _name(row),
            *(f"{one['reconstruction_error']:.2f}" for one in (r, r["stress"]["rotation"])),
        ]
        for row in plan.RECONSTRUCTION
        if (r := stored(row.key))
    ]
    header = ["reconstruction error on MotionSense", ">as recorded", ">rotated"]
    return markdown(header, lines) if lines else ""


def context():
    def figures(row, result):
        chosen = row.key in plan.TUNED and stored(plan.TUNED[row.key].key)
        others = ("accuracy", "precision", "recall", "specificity", "f1")
        return [
            _fraction(result["balanced_accuracy"]),
            _fraction(chosen["balanced_accuracy"]) if chosen else ABSENT,
            *(_fraction(result[key]) for key in others),
        ]

    header = [">accuracy", ">precision", ">sensitivity", ">specificity", ">F1"]
    return _by_group(plan.CONTEXT, [">balanced", ">thresholds chosen", *header], figures)


def rotation():
    lines = [
        [
            _name(row),
            *(f"{100 * one['accuracy']:.1f}" for one in (r, r["stress"]["rotation"], r["also_on"])),
        ]
        for row in plan.PAPERS
        if row.stresses and (r := stored(row.key))
    ]
    return markdown(["recipe", ">as recorded", ">rotated", ">`phones`"], lines)


PAGES = {
    "docs/papers.md": (contests, papers, variants, rotation, reconstruction, context),
    "models/README.md": card.SECTIONS,
}
