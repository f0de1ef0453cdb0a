import pickle
import subprocess
import sys
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import config_context
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GroupKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks

import fasthar
from fasthar import FastharError, kernels, simulate, transformers

WINDOWS = np.random.default_rng(0).normal(3, 1, (12, 9, 108)).astype(np.float32)
# scikit-learn's other checks feed two-dimensional tables; their like for windows follows below.
CHECKS = [
    "check_estimator_cloneable",
    "check_estimator_repr",
    "check_estimator_tags_renamed",
    "check_valid_tag_types",
    "check_no_attributes_set_in_init",
    "check_parameters_default_constructible",
    "check_get_params_invariance",
    "check_set_params",
    "check_mixin_order",
    "check_do_not_raise_errors_in_init_or_set_params",
    "check_transformers_unfitted",
]


@pytest.fixture(params=transformers.__all__)
def transformer(request):
    return getattr(transformers, request.param)()


@pytest.mark.parametrize("check", CHECKS)
def test_scikit_learns_checks(transformer, check):
    getattr(estimator_checks, check)(type(transformer).__name__, transformer)


def test_the_conventions_on_windows(transformer):
    with pytest.raises(NotFittedError):
        transformer.get_feature_names_out()
    before = WINDOWS.copy()
    result = clone(transformer).fit_transform(WINDOWS)
    assert transformer.fit(WINDOWS) is transformer
    assert_array_equal(WINDOWS, before)
    assert_array_equal(pickle.loads(pickle.dumps(transformer)).transform(WINDOWS), result)
    assert_allclose(transformer.transform(WINDOWS[::-2]), result[::-2], atol=1e-5)
    assert len(set(transformer.get_feature_names_out())) == result.shape[1]
    with pytest.raises(FastharError, match="6 channels, but had 9"):
        transformer.transform(WINDOWS[:, :6])


def test_a_pipeline_with_group_k_fold_and_feature_names():
    cases = [(person, activity) for person in range(4) for activity in simulate.GAITS]
    cut = [
        kernels.windows(np.hstack(simulate.motion([(a, 10)], 50, seed=p)[1:]), 125, 62)
        for p, a in cases
    ]
    people, labels = np.repeat(cases, len(cut[0]), axis=0).T
    pipeline = make_pipeline(
        transformers.Orient(), transformers.BasicFeatures(), StandardScaler(), LogisticRegression()
    )
    assert (
        cross_val_score(
            pipeline, np.concatenate(cut), labels, groups=people, cv=GroupKFold(4)
        ).min()
        > 0.9
    )
    names = pipeline.fit(np.concatenate(cut), labels)[:-1].get_feature_names_out()
    assert names[[0, 4, 9, 39]].tolist() == [
        "acc_vertical_mean",
        "acc_forward_std",
        "acc_magnitude_mean",
        "acc_lateral_bin9",
    ]
    frame = transformers.BasicFeatures().set_output(transform="pandas").fit_transform(WINDOWS)
    assert_allclose(frame["acc_y_std"], WINDOWS[:, 1].std(axis=1), rtol=1e-5)


def test_channels_last_is_the_same_work(transformer):
    expected = clone(transformer).fit_transform(WINDOWS)
    result = transformer.set_params(channels_last=True).fit_transform(WINDOWS.swapaxes(1, 2))
    assert_array_equal(result.swapaxes(1, 2) if result.ndim == 3 else result, expected)
    assert transformer.n_features_in_ == 9


@pytest.mark.parametrize("library", ["pandas", "polars"])
@pytest.mark.parametrize("last", [transformers.BasicFeatures, transformers.Features])
def test_a_pipeline_gives_a_frame_with_the_oriented_channels_names(library, last):
    pipeline = make_pipeline(transformers.Orient(), transformers.ZScore(), last())
    expected = pipeline.fit_transform(WINDOWS)
    with config_context(transform_output=library):
        by_setting = clone(pipeline).fit_transform(WINDOWS)
    asked = clone(pipeline.set_output(transform=library)).fit(WINDOWS).transform(WINDOWS)
    for frame in (by_setting, asked):
        assert list(frame.columns) == list(pipeline.get_feature_names_out())
        assert frame.columns[0] == "acc_vertical_mean"
        assert_array_equal(frame.to_numpy(), expected)


def test_zscore_uses_the_training_statistics():
    assert transformers.ZScore().fit(WINDOWS).transform(WINDOWS + 1).mean() == pytest.approx(
        1, abs=0.02
    )


@pytest.mark.parametrize("zone", [UTC, None])
def test_frames_have_wall_clock_times_that_allow_for_pauses(motion, zone):
    started = datetime(2024, 5, 1, 12, tzinfo=zone)
    recording = replace(
        fasthar.read(motion), started=started, breaks=(15.0, 40.0), pauses=(100.0, np.nan)
    )
    timeline = fasthar.classify(recording)
    polars, pandas = timeline.to_polars(), timeline.to_pandas()
    assert (
        polars["activity"].to_list()
        == pandas["activity"].tolist()
        == ["still", "walking", "running"]
    )
    second = started + timedelta(seconds=timeline.bouts[1].start + 100)
    assert polars["start_time"].to_list() == [started, second, None]
    assert pandas["start_time"][:2].tolist() == [started, second]
    assert len(timeline.to_pandas(windows=True)) == len(timeline.windows)


def test_frames_of_a_file_without_a_clock(motion):
    assert fasthar.classify(motion).to_polars().columns == [
        "start",
        "end",
        "activity",
        "confidence",
    ]


def test_importing_fasthar_loads_nothing_heavy():
    program = """
import sys, fasthar
assert "numpy" not in sys.modules
fasthar.kernels.orient([[[1], [2], [3]]])
assert not {"torch", "numba", "polars", "matplotlib", "onnxruntime", "scipy"} & set(sys.modules)
assert all(getattr(fasthar, name) for name in fasthar.__all__)
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_a_missing_extra_is_named(cli, csv_file, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "'plot' extra" in cli("classify", csv_file, "--plot", "a.png").refusal()
