"""Evaluation reports as text."""

from collections.abc import Sequence
from typing import Any

from ..text import table

Report = dict[str, Any]
FIGURES = ("accuracy", "balanced_accuracy", "precision", "recall", "specificity", "f1")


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


def figures(report: Report) -> str:
    """The headline figures, those of each class, and the confusion matrix."""
    rows = [(key.replace("_", " "), _headline(report, key)) for key in FIGURES]
    if bounds := report.get("accuracy_interval"):
        rows.append(("95% interval of accuracy", f"{bounds[0]:.3f} to {bounds[1]:.3f}"))
    if "calibration_error" in report:
        rows.append(("calibration error", _number(report["calibration_error"])))
    parts = [table(["figure", "value"], rows), _by_name("class", report["classes"])]
    if confusion := report.get("confusion"):
        names = confusion["classes"]
        lines = [[n, *row] for n, row in zip(names, confusion["counts"], strict=True) if any(row)]
        parts.append(table(["truth \\ predicted", *(f">{name}" for name in names)], lines))
    return "\n".join(parts)


def full(report: Report) -> str:
    title = (
        f"{report['name']} on {', '.join(report['datasets'])}: {report['protocol']}\n"
        f"{report['windows']} windows of {report['people']} people; {report['parameters']} "
        f"parameters, {report['file_bytes'] / 1000:.0f} kB, {report['latency'] * 1e6:.0f} us each\n"
    )
    groups = {"position": "positions", "fold": "folds"}
    parts = [
        _by_name(name, report[key]) for name, key in groups.items() if len(report.get(key, ())) > 1
    ]
    if report["stress"]:
        parts.append(_by_name("stress", report["stress"]))
    return "\n".join([title, figures(report), *parts])


def side_by_side(reports: Sequence[Report], comparison: Report | None) -> str:
    keys = ("accuracy", "balanced_accuracy", "f1")
    text = table(
        ["name", "protocol", *(f">{key.replace('_', ' ')}" for key in keys)],
        [[one["name"], one["protocol"], *(_headline(one, key) for key in keys)] for one in reports],
    )
    if comparison:
        friedman = _number(comparison["friedman_p"])
        text += f"\nFriedman's test over {comparison['people']} people: p = {friedman}\n"
        pairs = [(pair["a"], pair["b"], _number(pair["p"])) for pair in comparison["pairs"]]
        text += table(["one", "other", ">Wilcoxon p, Bonferroni-corrected"], pairs)
    return text
