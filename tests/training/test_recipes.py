import json

import pytest

from fasthar import FastharError
from fasthar.training import checkpoint, recipe

# The CRC-32 of each recipe's repr in version 0.1.0.
RELEASED = {
    "baseline-ae": "b538b46e", "baseline-cnn": "1713da3c", "baseline-cnn-lstm": "39648e2e",
    "baseline-convae": "dba9e205", "baseline-forest": "a0379e1d", "baseline-lstm": "c1c3729f",
    "baseline-svm": "0d6a6a4f", "cnn-autoencoder": "d92e6857", "cnn-autoencoder-ffnn": "5334e254",
    "cnn-autoencoder-knn": "9deab105", "cnn-autoencoder-manual": "84285115",
    "cnn-autoencoder-plain": "4d86d063", "compact-hapt": "d65e69c0",
    "compact-motionsense": "cfe7019e", "compact-uci-har": "5e91fad8", "compact-windows": "25e663ba",
    "convae-lstm": "7b76ca50", "extrasensory-bilstm": "da678476",
    "extrasensory-bilstm-all": "5eb0e6af", "extrasensory-cnn": "8b3aed91",
    "extrasensory-cnn-bilstm": "9900b5e0", "extrasensory-cnn-transformer": "0b49d88e",
    "extrasensory-cross-attention": "bff9cb03", "extrasensory-logistic": "eeb222f9",
    "extrasensory-majority": "02a88d38", "extrasensory-mlp": "3967fa90",
    "extrasensory-random": "895ff2ae", "extrasensory-self-attention": "358bc0d0",
    "extrasensory-sensor-dropout": "b8c7dd1e", "lstm-cnn": "67d2cf3e",
    "lstm-cnn-augmented": "813f2854", "lstm-cnn-parallel": "1a634a4d",
    "lstm-cnn-sandwich": "40b696f6", "lstm-cnn-unaugmented": "1dc3030a", "tensor-cnn": "874a5c51",
    "tensor-cnn-1": "112f7844", "tensor-cnn-2": "a0e3b5c9", "tensor-cnn-3": "7255862c",
    "tensor-cnn-4": "e7962225", "tensor-cnn-5": "e47af955", "tensor-cnn-6": "54423529",
    "tensor-cnn-8": "a9eae5c0", "own": "e55c2b19",
}  # fmt: skip


def test_released_recipes_keep_their_settings_and_their_checkpoints_names():
    assert {name: checkpoint.file_name(recipe.load(name))[:8] for name in RELEASED} == RELEASED


def test_a_later_setting_is_part_of_a_checkpoints_name():
    changed = recipe.load("lstm-cnn", {"fit.monitor": "loss"})
    assert checkpoint.file_name(changed)[:8] != RELEASED["lstm-cnn"]


def test_setting_one_weight_or_class_keeps_the_others():
    before = recipe.load("default").data
    changes = {"weights.walking": 7, "weights.wisdm_v1.1": 2, "classes.rowing": ["rowing"]}
    after = recipe.load("default", {f"data.{key}": value for key, value in changes.items()}).data
    assert after.weights == before.weights | {"walking": 7, "wisdm_v1.1": 2}
    assert list(after.classes.items()) == [*before.classes.items(), ("rowing", ("rowing",))]


def test_a_class_can_be_removed_and_the_whole_table_replaced():
    assert recipe.load("convae-lstm", {"data.classes.sitting": False}).classes == (
        "walking", "stairs_up", "stairs_down", "standing", "lying",
    )  # fmt: skip
    assert recipe.load("convae-lstm", {"data.classes": {"a": [], "b": []}}).classes == ("a", "b")
    with pytest.raises(FastharError, match=r"data\.classes\.siting cannot be removed"):
        recipe.load("convae-lstm", {"data.classes.siting": False})


def test_a_moving_average_and_a_decoder_replace_each_other(tmp_path):
    base = tmp_path / "base.toml"
    base.write_text('extends = "compact-hapt"\ndecision.decoder = { lag = 1, change = 0.2 }')
    averaged = recipe.load(base, {"decision.smoothing": 2}).decision
    assert (averaged.smoothing, averaged.decoder) == (2, None)
    decoder = recipe.load(base, {"decision.smoothing": 2, "decision.decoder.lag": 2}).decision
    assert (decoder.smoothing, decoder.lag) == (0, 2)
    assert recipe.load(base, {"decision.decoder.lag": 2}).decision.decoder.change == 0.2


@pytest.mark.parametrize("name", ["convae-lstm", "extrasensory-mlp"])
def test_a_model_without_the_later_steps_has_only_the_first_versions_keys(name):
    written = json.loads(recipe.load(name).metadata.to_json())
    section = "minutes" if written["minutes"] else "pipeline"
    assert list(written[section]) == checkpoint.FIRST_SETTINGS[section.title()].split()
