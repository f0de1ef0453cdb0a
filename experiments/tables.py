"""Stored results as Markdown."""

from collections import defaultdict
from itertools import groupby

import numpy as np

from benches.report.page import ABSENT, markdown
from fasthar.evaluation.significance import compare

from . import default_model, latency, plan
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


def _confusion(result):
    names, counts = result["confusion"]["classes"], result["confusion"]["counts"]
    lines = [
        [name, *(f"{count:,}" for count in row), _fraction(row[i] / sum(row))]
        for i, (name, row) in enumerate(zip(names, counts, strict=True))
        if sum(row)
    ]
    return markdown(["truth \\ predicted", *(f">{name}" for name in names), ">recall"], lines)


def hapt():
    result = stored(default_model.KEY)
    conditions = {"as recorded": result, **result["stress"], "int8": result["int8"]}
    lines = [
        [
            name,
            _fraction(one["balanced_accuracy"]),
            f"{100 * (result['balanced_accuracy'] - one['balanced_accuracy']):.1f}",
        ]
        for name, one in conditions.items()
    ]
    low, high = result["accuracy_interval"]
    about = (
        f"{result['windows']:,} windows. Accuracy is {result['accuracy']:.3f} (95% interval over "
        f"people: {low:.3f} to {high:.3f}), and the expected calibration error is "
        f"{result['calibration_error']:.3f}."
    )
    return "\n".join(
        [
            markdown(["condition", ">balanced accuracy", ">points lost"], lines),
            _confusion(result),
            about,
        ]
    )


def exports():
    found, by_activity = stored(default_model.KEY)["exports"], defaultdict(list)
    for one in found.values():
        by_activity[one["activity"]].append(one)

    def cells(group, activity):
        right = sum(one["main"] == activity for one in group)
        return [f"{right} of {len(group)}", f"{np.mean([one['share'] for one in group]):.2f}"]

    lines = [
        [
            name,
            *cells(group, name),
            *cells([one["no_gravity"] for one in group if "no_gravity" in one], name),
        ]
        for name, group in sorted(by_activity.items())
    ]
    header = [
        "activity",
        ">main activity right",
        ">windows right",
        ">without gravity: main",
        ">windows",
    ]
    wrong = [
        f"`{name}` as {one['main']}"
        for name, one in found.items()
        if one["main"] != one["activity"]
    ]
    verdict = f"{len(found) - len(wrong)} of {len(found)} are right."
    return f"{markdown(header, lines)}\n{verdict} Wrong: {', '.join(wrong) or 'none'}."


def other_motion():
    found = stored(default_model.KEY)["other_motion"]
    lines = [[name, f"{one['share']:.2f}", one["main"]] for name, one in found.items()]
    return markdown(["motion never trained on", ">called unknown", "commonest answer"], lines)


def across_datasets():
    result = stored(plan.ACROSS_DATASETS.key)
    classes = list(result["classes"])
    tables = [
        markdown(
            [title, *(f">{name}" for name in classes), ">windows"],
            [
                [
                    name,
                    *(f"{one['recall'][c]:.2f}" if c in one["recall"] else ABSENT for c in classes),
                    f"{one['windows']:,}",
                ]
                for name, one in result[key].items()
            ],
        )
        for title, key in (("held-out dataset", "folds"), ("position", "positions"))
    ]
    return "\n".join(tables)


def speed():
    times, result = stored(latency.KEY), stored(default_model.KEY)
    sizes = {
        "default": result,
        "default-int8": result["int8"],
        "cnn-autoencoder-plain": stored("cnn-autoencoder-plain"),
    }
    lines = []
    for key, one in sizes.items():
        cells = [f"`{key}`", f"{one['file_bytes'] / 1000:,.0f}"]
        for suffix in ("", " in batches"):
            cells += [
                f"{times[key + suffix]:.0f}",
                f"{times['cnn-autoencoder-plain' + suffix] / times[key + suffix]:.1f}x",
            ]
        lines.append(cells)
    return markdown(
        ["model", ">kB", ">µs alone", ">speed", ">µs in batches of 32", ">speed"], lines
    )


PAGES = {
    "docs/papers.md": (contests, papers, variants, rotation, reconstruction, context),
    "models/README.md": (hapt, exports, other_motion, across_datasets, speed),
}
