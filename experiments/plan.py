"""Every measured row. Its result is kept in models/results/KEY.json."""

from typing import NamedTuple

BY_PERSON = {"evaluation.protocol": "holdout"}
# Thirty fits each, so they are shorter than the recipes'.
LEAVE_ONE_OUT = {"evaluation.protocol": "leave-one-out", "fit.epochs": 4}
PHONE_RANGES = {"pipeline.ranges": [[-20, 20], [-8, 8], [-3.15, 3.15]]}
ROTATION = ("rotation",)


class Row(NamedTuple):
    group: str
    recipe: str
    claim: str = ""  # the paper's
    variant: str = ""
    changes: dict = {}  # noqa: RUF012
    seeds: int = 1
    stresses: tuple = ()
    also_on: str = ""  # a dataset on which the last model is tested too

    @property
    def key(self):
        words = "".join(c if c.isalnum() else " " for c in self.variant.lower()).split()
        return "-".join([self.recipe, *words])


def _rows(group, *rows):
    return [Row(group, *row) for row in rows]


LAYOUT_CLAIMS = {1: 97.66, 2: 95.24, 3: 94.13, 4: 98.89, 5: 97.64, 6: 98.48, 8: 98.36}
PAPERS = [
    *_rows(
        "UCI HAR, standard split",
        ("convae-lstm", "98.14", "", {}, 3),
        ("baseline-cnn", "93.96"),
        ("baseline-lstm", "89.45"),
        ("baseline-ae", "91.24"),
        ("baseline-cnn-lstm", "94.52"),
        ("baseline-convae", "92.67"),
        ("baseline-forest",),
        ("baseline-svm",),
        ("compact-uci-har", "", "", {}, 3),
    ),
    *_rows(
        "UCI HAR, leave one subject out",
        ("convae-lstm", "97.13", "4 epochs", LEAVE_ONE_OUT),
        ("compact-uci-har", "", "4 epochs", LEAVE_ONE_OUT),
    ),
    *_rows(
        "HAPT, 7 classes, the paper's split",
        ("lstm-cnn", "93.65"),
        ("lstm-cnn-parallel", "95.26", "", {}, 3),
        ("lstm-cnn-sandwich", "92.45"),
        ("compact-hapt", "", "", {}, 3),
    ),
    *_rows("sp_sw_har, imbalanced, by person", ("lstm-cnn-unaugmented",), ("lstm-cnn-augmented",)),
    *_rows(
        "MotionSense, 5 classes, by person",
        ("cnn-autoencoder", "90.2 (HHAR)", "", {}, 3, ROTATION, "phones"),
        ("cnn-autoencoder", "", "no OIT", {"pipeline.orient": False}, 1, ROTATION, "phones"),
        ("cnn-autoencoder", "", "no centring", {"pipeline.center": False}),
        ("cnn-autoencoder-manual", "86.2 (HHAR)"),
        ("cnn-autoencoder-plain",),
        ("cnn-autoencoder-knn", "76.2 (HHAR)"),
        ("cnn-autoencoder-ffnn", "81.8 (HHAR)"),
        ("compact-motionsense", "", "", {}, 3, ROTATION, "phones"),
    ),
    *_rows(
        "MotionSense, 6 classes, by window (leaks)",
        ("tensor-cnn", "99.11 (MobiAct)", "", {}, 3),
        ("tensor-cnn", "", "no dropout", {"network.dropout": 0}),
        ("tensor-cnn", "", "a phone's ranges", PHONE_RANGES),
        *((f"tensor-cnn-{n}", f"{claim} (MobiAct)") for n, claim in LAYOUT_CLAIMS.items()),
        ("compact-windows", "", "", {}, 3),
    ),
    *_rows(
        "MotionSense, 6 classes, by person",
        ("tensor-cnn", "", "by person", BY_PERSON, 3),
        *((f"tensor-cnn-{n}", "", "by person", BY_PERSON) for n in LAYOUT_CLAIMS),
        ("compact-windows", "", "by person", BY_PERSON, 3),
    ),
]
CONTEXT = [
    *_rows(
        "ExtraSensory, official five folds",
        ("extrasensory-random", "0.500"),
        ("extrasensory-majority", "0.499"),
        ("extrasensory-logistic", "0.728"),
        ("extrasensory-mlp", "0.772"),
        ("extrasensory-bilstm", "0.784"),
        ("extrasensory-bilstm-all", "0.786"),
        ("extrasensory-self-attention", "0.788"),
        ("extrasensory-cross-attention", "0.784"),
        ("extrasensory-sensor-dropout",),
    ),
    *_rows(
        "DSADS with derived labels, by person",
        ("extrasensory-cnn",),
        ("extrasensory-cnn-transformer",),
        ("extrasensory-cnn-bilstm",),
    ),
]
# Five fits, each an eighth as long as the shipped model's.
ACROSS_DATASETS = Row("default", "default", "", "across datasets", {"fit.epochs": 14})
ROWS = [*PAPERS, *CONTEXT, ACROSS_DATASETS]
