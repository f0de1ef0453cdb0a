"""Every measured row. Its result is kept in models/results/KEY.json."""

from typing import NamedTuple

from fasthar.training import recipe

BY_PERSON = {"evaluation.protocol": "holdout"}
LEAVE_ONE_OUT = {"evaluation.protocol": "leave-one-out"}
PHONE_RANGES = {"pipeline.ranges": [[-20, 20], [-8, 8], [-3.15, 3.15]]}
NO_OIT = {"pipeline.orient": False}
SPLIT = NO_OIT | {"pipeline.center": False, "pipeline.vertical_horizontal": True}
COMPANDED = {"pipeline.compand": 0.01}  # as the -tuned recipes are
ROTATION = ("rotation",)
# Every model of ExtraSensory gets these, chosen within each fold.
THRESHOLDS = {"fit.specificity": [1, 0.85, 0.75], "decision.threshold": [0.5, 0.4, 0.3, 0.2, 0.1]}


class Row(NamedTuple):
    group: str
    recipe: str
    claim: str = ""  # the paper's
    variant: str = ""
    changes: dict = {}  # noqa: RUF012
    seeds: int = 1
    stresses: tuple = ()
    also_on: str = ""  # a dataset on which the last model is tested too
    grid: dict = {}  # noqa: RUF012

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
        ("convae-lstm-tuned", "98.14", "", {}, 3),
        ("baseline-cnn", "93.96"),
        ("baseline-lstm", "89.45"),
        ("baseline-ae", "91.24"),
        ("baseline-cnn-lstm", "94.52"),
        ("baseline-convae", "92.67"),
        ("baseline-forest",),
        ("baseline-svm",),
        ("baseline-forest-bank", "95.67"),
        ("baseline-svm-bank", "96.89"),
        ("compact-uci-har", "", "", {}, 3),
        ("compact-uci-har", "", "companded", COMPANDED, 3),
    ),
    *_rows(
        "UCI HAR, leave one subject out",
        ("convae-lstm", "97.13", "by subject", LEAVE_ONE_OUT),
        ("compact-uci-har", "", "by subject", LEAVE_ONE_OUT),
    ),
    *_rows(
        "HAPT, 7 classes, the paper's split",
        ("lstm-cnn", "93.65"),
        ("lstm-cnn-parallel", "95.26", "", {}, 3),
        ("lstm-cnn-parallel-tuned", "95.26"),
        ("lstm-cnn-sandwich", "92.45"),
        ("compact-hapt", "", "", {}, 3),
        ("compact-hapt", "", "companded", COMPANDED),
    ),
    *_rows("sp_sw_har, imbalanced, by person", ("lstm-cnn-unaugmented",), ("lstm-cnn-augmented",)),
    *_rows(
        "MotionSense, 5 classes, by person",
        ("cnn-autoencoder", "", "", {}, 3, ROTATION, "phones"),
        ("cnn-autoencoder", "90.2 (HHAR, by user)", "no OIT", NO_OIT, 1, ROTATION, "phones"),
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
DISTANCES = ("manhattan", "chebyshev", "minkowski", "seuclidean", "mahalanobis")
OPTIMISERS = ("rmsprop", "sgd", "adagrad", "adadelta")
# Keras's default for SGD, and torch's for the others. The paper's 0.001 is too low for all three.
USUAL_RATES = {
    f"{name} at {rate:g}": {"fit.optimizer": name, "fit.learning_rate": rate}
    for name, rate in {"sgd": 0.01, "adagrad": 0.01, "adadelta": 1.0}.items()
}
VARIANTS = [
    *_rows(
        "MotionSense, 5 classes, by person",
        *(("cnn-autoencoder-knn", "", name, {"network.distance": name}) for name in DISTANCES),
        ("cnn-autoencoder-plain", "", "vertical and horizontal", SPLIT),
    ),
    *_rows(
        "UCI HAR, standard split",
        *(("convae-lstm-published", "", name, {"fit.optimizer": name}) for name in OPTIMISERS),
        *(("convae-lstm-published", "", name, changes) for name, changes in USUAL_RATES.items()),
    ),
]
AUTOENCODER = {
    "network.standardize": False,
    "network.keep_decoder": True,
    "fit.pretrain_epochs": 150,
}
RECONSTRUCTION = _rows(
    "MotionSense, 5 classes, by person",
    ("cnn-autoencoder-ffnn", "", "unscaled", AUTOENCODER, 1, ROTATION),
    ("cnn-autoencoder-ffnn", "", "unscaled, no OIT", AUTOENCODER | NO_OIT, 1, ROTATION),
)


class Contender(NamedTuple):
    """One network, trained in its paper's way and in fasthar's."""

    name: str
    claim: str
    as_published: Row
    as_ours: Row


def _contest(group, published, ours, rivals, variant="", common=None):
    """fasthar's network and then its rivals. `published` and `ours` are recipes, which give the
    training; a rival is a name, its claim, and the changes that put it in each of them."""
    compact = {"network": recipe.load(ours).network, "fit.pretrain_epochs": 0}
    compact |= {"pipeline.layout": False, "pipeline.keep_uncentered": False}

    def row(base, name, changes, seeds=1):
        return Row(group, base, "", f"{name} {variant}".strip(), changes | (common or {}), seeds)

    return [
        Contender("compact", "", row(published, "compact", compact), row(ours, "", {}, 3)),
        *(
            Contender(name, claim, row(published, name, theirs), row(ours, name, equal))
            for name, claim, theirs, equal in rivals
        ),
    ]


def _rival(name, claim, as_published=None):
    """With the layers of the recipe `name`, and whatever input and pretraining they need."""
    own = recipe.load(name)
    needs = {f"pipeline.{key}": getattr(own.pipeline, key) for key in ("layout", "keep_uncentered")}
    equal = needs | {"network": own.network, "fit.pretrain_epochs": own.fit.pretrain_epochs}
    return name, claim, equal if as_published is None else as_published, equal


CONTESTS = [
    _contest(
        "UCI HAR, standard split",
        "convae-lstm-published",
        "compact-uci-har",
        [
            _rival("convae-lstm", "98.14", {}),
            _rival("baseline-cnn", "93.96"),
            _rival("baseline-lstm", "89.45"),
            _rival("baseline-ae", "91.24"),
            _rival("baseline-cnn-lstm", "94.52"),
            _rival("baseline-convae", "92.67", {"network.recurrent": False}),
        ],
    ),
    _contest(
        "HAPT, 7 classes, the paper's split",
        "lstm-cnn-published",
        "compact-hapt",
        [
            _rival("lstm-cnn-parallel", "95.26"),
            _rival("lstm-cnn", "93.65"),
            _rival("lstm-cnn-sandwich", "92.45"),
        ],
    ),
    _contest(
        "MotionSense, 5 classes, by person",
        "cnn-autoencoder-published",
        "compact-motionsense",
        [_rival("cnn-autoencoder", "", {})],
    ),
    _contest(
        "MotionSense, 6 classes, by person",
        "tensor-cnn-published",
        "compact-windows",
        [_rival("tensor-cnn", "", {})],
        "by person",
        BY_PERSON,
    ),
    _contest(
        "MotionSense, 6 classes, by window (leaks)",
        "tensor-cnn-published",
        "compact-windows",
        [_rival("tensor-cnn", "99.11 (MobiAct)", {})],
    ),
]
PAPERS_SIZE = {"network.width": 64, "network.kernels": [22, 24, 24, 25, 25]}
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
        ("extrasensory-sensor-dropout", "", "threshold 0.5", {"decision.threshold": 0.5}),
        ("extrasensory-published", "0.788"),
    ),
    *_rows(
        "DSADS with derived labels, by person",
        ("extrasensory-cnn",),
        ("extrasensory-cnn", "", "the paper's size", PAPERS_SIZE),
        ("extrasensory-cnn-transformer",),
        ("extrasensory-cnn-bilstm",),
    ),
]
TUNED = {
    row.key: row._replace(variant="thresholds chosen", changes={}, grid=THRESHOLDS)
    for row in CONTEXT
    if row.group == CONTEXT[0].group and not row.recipe.endswith(("random", "majority"))
}
_CONTENDERS = [row for contest in CONTESTS for one in contest for row in one[2:]]
_CONTENDERS = [row for row in _CONTENDERS if row.key not in {one.key for one in PAPERS}]
ROWS = [*PAPERS, *VARIANTS, *RECONSTRUCTION, *CONTEXT, *TUNED.values(), *_CONTENDERS]
