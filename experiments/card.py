"""The tables of the model card."""

import numpy as np

from benches.report.page import ABSENT, markdown

from .measure import stored
from .search.variants import VARIANTS

KEY, SEARCH_KEY = "default-shipped", "default-search"
MODELS = ("default", "0.1.0")
PARTS = {"reported": "Never looked at", "chosen": "Chosen on"}
KINDS = {
    "stairs_up or stairs_down": "stairs, either way",
    "unknown": "other motion",
    "using_phone": "a phone in use",
}


def _result(*key):
    return stored(KEY)[", ".join(key)]


def _everyday(stress="as recorded", model="default"):
    return _result("everyday_test", stress, model)


def _in_parts(table, header, cells):
    lines = []
    for part, title in PARTS.items():
        lines.append([f"**{title}**", *[""] * len(header)])
        for key, (_, count) in _everyday()[table].items():
            first, *position, kind = key.split("/")
            if first == part:
                lines.append([*position, KINDS.get(kind, kind), *cells(key), f"{count:,}"])
    return markdown([*header, ">windows"], lines)


def by_class():
    columns = {
        "0.1.0": _everyday(model="0.1.0"),
        "now": _everyday(),
        "no gyroscope": _everyday("no-gyro"),
        "no gravity": _everyday("no-gravity"),
    }
    table = _in_parts(
        "classes",
        ["", *(f">{name}" for name in columns)],
        lambda key: [f"{one['classes'][key][0]:.2f}" for one in columns.values()],
    )
    exercise = markdown(
        ["called some exercise", *(f">{name}" for name in columns)],
        [
            [KINDS.get(kind, kind), *(f"{one['exercise'][kind]:.1%}" for one in columns.values())]
            for kind in ("vehicle", "using_phone")
        ],
    )
    return f"{table}\n{exercise}"


def by_position():
    def cells(key):
        old, new = (_everyday(model=model)["positions"][key][0] for model in reversed(MODELS))
        return [f"{old:.2f}", f"{new:.2f}", _everyday()["mistakes"][key] if new < 0.9 else ""]

    return _in_parts("positions", ["position", "activity", ">0.1.0", ">now", "taken for"], cells)


def calibration():
    lines = [
        [name, f"{one['error']:.3f}", f"{one['sure']:.0%}", f"{one['sure_right']:.1%}"]
        for name, model in (("0.1.0", "0.1.0"), ("now", "default"))
        for one in [_everyday(model=model)["calibration"]]
    ]
    return markdown(
        ["", ">calibration error", ">answers at 0.9 or more", ">of those, right"], lines
    )


def hapt():
    old, new = (_result("uci_hapt", "as recorded", model) for model in reversed(MODELS))
    figures = {
        "Balanced accuracy, windows inside one activity": "balanced",
        "The same, on the 20 people never looked at": "never_looked_at",
        "Balanced accuracy, boundaries included": "with_boundaries",
        "Accuracy on all labelled windows, changes of posture included": "all_windows",
        "Flights of stairs that are mostly right": "flights",
    }
    lines = [[title, f"{old[key]:.3f}", f"{new[key]:.3f}"] for title, key in figures.items()]
    lines += [
        [f"Recall of `{name}`", *(f"{one['recall'][name][0]:.3f}" for one in (old, new))]
        for name in new["recall"]
    ]
    for stress in ("rotation", "20hz", "no-gyro", "no-gravity"):
        found = [_result("uci_hapt", stress, model)["balanced"] for model in reversed(MODELS)]
        lines.append([f"Balanced accuracy under `--stress {stress}`", *(f"{v:.3f}" for v in found)])
    title = f"Bouts an hour, where the labels have {new['true_bouts']:.0f}"
    lines.append([title, f"{old['bouts']:.0f}", f"{new['bouts']:.0f}"])
    return markdown(["", ">0.1.0", ">now"], lines)


def _export_shares(model, activity, column):
    found = _result("exports", model).values()
    return [one[column] for one in found if activity in (None, one[0]) and len(one) > column]


def exports():
    def cell(*which):
        shares = _export_shares(*which)
        return f"{np.mean(shares):.2f}" if shares else ABSENT

    lines = [
        [
            activity,
            str(len(_export_shares("default", activity, 1))),
            *(cell(model, activity, column) for column in (1, 2) for model in reversed(MODELS)),
        ]
        for activity in sorted({one[0] for one in _result("exports", "default").values()})
    ]
    return markdown(["", ">exports", ">0.1.0", ">now", ">without gravity: 0.1.0", ">now"], lines)


def int8():
    def everyday_mean(stress, part, model):
        shares = _everyday(stress, model)["classes"]
        return np.mean([share for key, (share, _) in shares.items() if key.startswith(part)])

    lines = []
    for stress in ("as recorded", "no-gyro", "no-gravity"):
        losses = [
            everyday_mean(stress, part, "float") - everyday_mean(stress, part, "default")
            for part in PARTS
        ]
        exact, rounded = (_result("uci_hapt", stress, m)["balanced"] for m in ("float", "default"))
        lines.append([stress, *(f"{100 * loss:z.2f}" for loss in (*losses, exact - rounded))])
    for line, column in zip(lines, (1, None, 2), strict=True):
        shares = [_export_shares(m, None, column) for m in ("float", "default") if column]
        line.append(f"{100 * np.mean(np.subtract(*shares)):z.2f}" if shares else ABSENT)
    header = [">`everyday_test`, never looked at", ">chosen on", ">HAPT", ">exports"]
    return markdown(["points lost to float", *header], lines)


def speed():
    found = _result("speed")
    _, *rival = found["cnn-autoencoder-plain"]
    lines = []
    for name, (size, *times) in found.items():
        cells = [
            (f"{own:.0f}", f"{other / own:.1f}x") for own, other in zip(times, rival, strict=True)
        ]
        lines.append([f"`{name}`", f"{size / 1000:,.0f}", *cells[0], *cells[1]])
    return markdown(
        ["model", ">kB", ">µs alone", ">speed", ">µs in batches of 32", ">speed"], lines
    )


def search():
    found, lines = stored(SEARCH_KEY), []
    for name, one in found.items():
        scores, loss = one["scores"], one["network_loss"]
        by_seed = ", ".join(f"{score:.3f}" for score in scores) * (len(scores) > 1)
        lines.append([VARIANTS[name].title, f"{np.mean(scores):.3f}", by_seed, f"{loss:.3f}"])
    return markdown(["change to the recipe", ">score", "by seed", ">network's log loss"], lines)


SECTIONS = (by_class, by_position, hapt, exports, calibration, int8, speed, search)
