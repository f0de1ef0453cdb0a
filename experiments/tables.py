"""Stored results as Markdown."""

from collections import defaultdict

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
    shown = row.variant not in ("", "by person")
    return f"`{row.recipe}`" + f", {row.variant}" * shown


def _costs(row, result):
    microseconds = (stored(latency.KEY) or {}).get(row.key)
    size = f"{result['file_bytes'] / 1000:,.0f}"
    return [f"{result['parameters']:,}", size, f"{microseconds:,.0f}" if microseconds else ABSENT]


def _by_group(rows, header, figures):
    lines, group = [], None
    for row in rows:
        if row.group != group:
            group = row.group
            lines.append([f"**{group}**", *[""] * (len(header) + 4)])
        result = stored(row.key)
        blank = ["not measured", *[""] * (len(header) + 2)]
        cells = [*figures(result), *_costs(row, result)] if result else blank
        lines.append([_name(row), row.claim or ABSENT, *cells])
    return markdown(
        ["protocol and recipe", ">published", *header, ">parameters", ">kB", ">µs"], lines
    )


def papers():
    def figures(result):
        return [_percent(result), f"{100 * result['balanced_accuracy']:.1f}"]

    return _by_group(plan.PAPERS, [">accuracy", ">balanced"], figures)


def context():
    keys = ("balanced_accuracy", "accuracy", "precision", "recall", "specificity", "f1")
    header = [">balanced", ">accuracy", ">precision", ">sensitivity", ">specificity", ">F1"]
    return _by_group(plan.CONTEXT, header, lambda result: [_fraction(result[key]) for key in keys])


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


def friedman():
    rows = [row for row in plan.PAPERS if row.group == plan.PAPERS[0].group and stored(row.key)]
    found = compare([stored(row.key) for row in rows])
    ranks = ", ".join(
        f"`{n}` {r:.1f}" for n, r in sorted(found["mean_ranks"].items(), key=lambda i: i[1])
    )
    smallest = min(pair["p"] for pair in found["pairs"])
    return (
        f"Friedman's test over UCI HAR's {found['people']} test people gives p = "
        f"{found['friedman_p']:.2g}. The mean ranks are {ranks}. After Bonferroni's correction, "
        f"the smallest p between two of them is {smallest:.2g}."
    )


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
    "docs/papers.md": (papers, rotation, friedman, context),
    "models/README.md": (hapt, exports, other_motion, across_datasets, speed),
}
