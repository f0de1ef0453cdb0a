"""What the search tries: changes to the default recipe, by dotted key."""

from typing import NamedTuple


class Variant(NamedTuple):
    title: str
    changes: dict
    seeds: int = 1
    teacher: str | None = None


def _network(kind="Compact", **settings):
    return {f"network.{key}": value for key, value in {"kind": kind, **settings}.items()}


def _layers(*layers, kind="Compact"):
    widths, kernels, strides = map(list, zip(*layers, strict=True))
    return _network(kind, widths=widths, kernels=kernels, strides=strides)


def _without(*settings):
    return {f"augment.{name}": 0 for name in settings}


# But for the teacher, each network has about the multiply-adds of the recipe's, or fewer.
VARIANTS = {
    "recipe": Variant("None", {}, seeds=3),
    "dilated": Variant(
        "A dilated last convolution",
        _layers((32, 7, 2), (32, 5, 2), (64, 7, 2), (64, 4, 1), kind="Dilated"),
    ),
    "separable": Variant(
        "Separable convolutions, twice as wide",
        _layers((32, 7, 2), (64, 7, 2), (128, 7, 2), (128, 7, 2), kind="Separable"),
    ),
    "residual": Variant(
        "Two more convolutions, with shortcuts",
        _layers(
            (32, 7, 2), (32, 5, 2), (48, 5, 2), (48, 3, 1), (64, 5, 2), (64, 3, 1), kind="Residual"
        ),
    ),
    "frame": Variant("Without gravity, the axes of the jerk", _network("JerkFrame")),
    "cadence": Variant("Cadence as a further task", _network("Cadence")),
    "quantised": Variant("Rounding to int8 in training", _network("Quantised")),
    "teacher": Variant(
        "A network with 2.5 times the multiply-adds",
        _layers((48, 7, 2), (64, 5, 2), (96, 7, 2), (96, 7, 2)),
    ),
    "student": Variant("That network as a teacher", _network("Student"), teacher="teacher"),
    "flagged": Variant("The lack of gravity as an input channel", _network("Flagged")),
    "no-scenes": Variant(
        "No simulated rides, hands, fidgeting, pedalling or gestures",
        _without("ride", "held", "restless", "pedalling", "gestures"),
    ),
    "no-slow-gait": Variant(
        "No slow gait, shuffle or flapping pocket", _without("slow_gait", "shuffle", "flap")
    ),
    "no-boundaries": Variant("No windows that hold a change of activity", _without("boundary")),
}
