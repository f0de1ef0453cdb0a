"""An evaluation's report, and its text."""

from collections.abc import Sequence
from typing import Any

from ..text import table

FIGURES = ("accuracy", "balanced_accuracy", "precision", "recall", "specificity", "f1")


class Report(dict[str, Any]):
    """What `fasthar evaluate --format json` gives, as a dict that prints as the command's table.

    A comparison has the keys `results`, with a report for each, and `comparison`.
    """

    def __repr__(self) -> str:
        return _side_by_side(**self) if "results" in self else _full(self)


def _number(value: Any) -> str:
    return "-" if value is None else f"{value:.3f}" if isinstance(value, float) else str(value)


def _headline(report: Report, key: str) -> str:
    spread = f" ± {report['spread'][key]:.3f}" if key in report.get("spread", ()) else ""
    return f"{_number(report[key])}{spread}"


def _by_name(title: str, rows: dict[str, Report]) -> str:
    keys = [key for key, value in next(iter(rows.values())).items() if not isinstance(value, dict)]
    header = [title, *(f">{key.replace('_', ' ')}" for key in keys)]
    return table(
        header, [[name, *(_number(row[key]) for key in keys)] for name, row in rows.items()]
    )


def _figures(report: Report) -> str:
    """The headline figures, those of each class, and the confusion matrix."""
    rows = [(key.replace("_", " "), _headline(report, key)) for key in FIGURES]
    if bounds := report.get("accuracy_interval"):
        rows.append(("95% interval of accuracy", f"{bounds[0]:.3f} to {bounds[1]:.3f}"))
    errors = [key for key in ("calibration_error", "reconstruction_error") if key in report]
    rows += [(key.replace("_", " "), _number(report[key])) for key in errors]
    parts = [table(["figure", "value"], rows), _by_name("class", report["classes"])]
    if confusion := report.get("confusion"):
        names = confusion["classes"]
        lines = [[n, *row] for n, row in zip(names, confusion["counts"], strict=True) if any(row)]
        parts.append(table(["truth \\ predicted", *(f">{name}" for name in names)], lines))
    return "\n".join(parts)


def _full(report: Report) -> str:
    data = ", ".join("your recordings" if name == "own" else name for name in report["datasets"])
    people = "1 person" if report["people"] == 1 else f"{report['people']} people"
    title = (
        f"{report['name']} on {data}: {report['protocol']}\n"
        f"{report['windows']} windows of {people}; {report['parameters']} "
        f"parameters, {report['file_bytes'] / 1000:.0f} kB, {report['latency'] * 1e6:.0f} us each\n"
    )
    groups = {"position": "positions", "fold": "folds"}
    parts = [
        _by_name(name, report[key]) for name, key in groups.items() if len(report.get(key, ())) > 1
    ]
    if report["stress"]:
        parts.append(_by_name("stress", report["stress"]))
    if "choices" in report:
        lines = [
            (one["fold"], one["chosen"], _number(one["validation"][one["chosen"]]))
            for one in report["choices"]
        ]
        parts.append(table(["fold", "chosen", ">on its validation people"], lines))
    return "\n".join([title, _figures(report), *parts])


def _side_by_side(results: Sequence[Report], comparison: Report | None) -> str:
    keys = ("accuracy", "balanced_accuracy", "f1", "windows")
    text = table(
        ["name", "protocol", *(f">{key.replace('_', ' ')}" for key in keys)],
        [[one["name"], one["protocol"], *(_headline(one, key) for key in keys)] for one in results],
    )
    if len({frozenset(one["classes"]) for one in results}) > 1:
        text += "These were scored on different classes, so their figures do not compare.\n"
    if comparison:
        p = comparison["friedman_p"]
        friedman = "" if p is None else f" Friedman's test gives p = {_number(p)}"
        text += f"\nOver {comparison['people']} people:{friedman}\n"
        lines = [
            (one["name"], f"{one['difference']:+.3f}", _number(one["p"]))
            for one in comparison["against_control"]
        ]
        header = [f"against {comparison['control']}", ">accuracy", ">Wilcoxon p, Holm-corrected"]
        text += table(header, lines)
    return text


def held_out(report: Report | None, classes: Sequence[str]) -> str:
    """What `fasthar train` says of a user's own recordings."""
    if report is None:
        return "Accuracy was not measured: that takes two recordings or people for an activity."
    title = f"On {report['recordings']} recording(s) that were not trained on:"
    if "stretch" in report["protocol"]:
        title = "On stretches that were not trained on, of the same people; others will score less:"
    lines = [title, _figures(report)]
    if unmeasured := [name for name in classes if name not in report["classes"]]:
        lines.append(f"Not measured, with nothing to spare: {', '.join(unmeasured)}")
    return "\n".join(lines)
