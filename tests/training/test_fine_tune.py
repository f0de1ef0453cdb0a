"""Starting from a model's weights, and the int8 models that training makes."""

from pathlib import Path

import numpy as np
import onnx
import pytest
import torch

from fasthar import kernels, simulate
from fasthar.errors import FastharError
from fasthar.evaluation.splits import for_release
from fasthar.runtime.model import Model, load, locate
from fasthar.training import fine_tune, quantize, recipe, train
from fasthar.training.examples.gather import gather
from fasthar.training.export import to_bytes
from fasthar.training.standalone import standalone

STORED = Path(__file__).parents[1] / "released/stored"


def starting_point(base, changes=()):
    chosen = recipe.load("own-fine-tune", {"fit.start_from": str(base), **dict(changes)})
    return fine_tune.starting_point(fine_tune.with_base_network(chosen)).eval()


@pytest.mark.parametrize(
    "base", ["default", "default-float", STORED / "float.onnx", STORED / "int8.onnx"]
)
def test_with_its_last_layer_too_the_start_is_the_base_model(base):
    model, weights = load(base), fine_tune.weights(base)
    classes = {name: [name] for name in model.metadata.classes}
    network = starting_point(base, fine_tune.inherited(base) | {"data.classes": classes})
    network.head.load_state_dict(
        {k: torch.tensor(weights[f"head.{k}"]) for k in ("weight", "bias")}
    )
    pipeline = model.metadata.pipeline
    motion = simulate.motion([("still", 6), ("walking", 6)], pipeline.rate)
    inputs = pipeline.inputs(kernels.windows(np.hstack(motion[1:]), pipeline.length, pipeline.hop))
    logits = network(**{name: torch.tensor(array) for name, array in inputs.items()})
    temperature = model.metadata.provenance["recipe"]["fit"]["temperature"]
    found = (logits / temperature).softmax(dim=1).detach().numpy()
    assert np.abs(found - model.run(inputs)).mean() < 0.02  # int8 also rounds the activations


def test_a_base_that_cannot_serve_is_refused(tmp_path):
    with pytest.raises(FastharError, match="must give the inputs that default takes"):
        starting_point("default", {"pipeline.length": 100})
    (tmp_path / "export.onnx").write_bytes(standalone(locate("default").read_bytes()))
    with pytest.raises(FastharError, match="is an export"):
        starting_point(tmp_path / "export.onnx")


def test_a_recipe_can_ask_for_int8_that_the_compiled_engine_runs(recipe_file, simulated_data):
    changes = {"fit.int8": True, "fit.repeats": 2, "fit.epochs": 1, "network.compand": True}
    chosen = recipe.load(recipe_file, changes)
    examples = gather(chosen, simulated_data)
    content = train.train(chosen, examples, for_release(examples, chosen.evaluation)).content
    rows = np.flatnonzero(examples.labelled)
    answers = Model(content).run(examples.inputs(rows)).argmax(axis=1)
    assert examples.targets[rows, answers].mean() > 0.95
    assert b"QLinearConv" in content
    assert Model(content).layout()
    assert quantize.to_int8(content, examples.inputs(rows[:4])) == content


@pytest.mark.parametrize("bias", [0.5, -0.5])
def test_a_channel_whose_weights_have_decayed_does_not_cost_the_compiled_engine(bias):
    graph = onnx.load(locate("default-float"))
    tensors = {tensor.name: tensor for tensor in graph.graph.initializer}
    first = next(node for node in graph.graph.node if node.op_type == "Conv")
    for name, value in zip(first.input[1:], (1e-15, bias), strict=True):
        values = onnx.numpy_helper.to_array(tensors[name]).copy()
        values[:2] = value
        tensors[name].CopyFrom(onnx.numpy_helper.from_array(values, name))
    content = to_bytes(graph, load("default-float").metadata)
    pipeline = Model(content).metadata.pipeline
    motion = np.hstack(simulate.motion(rate=50)[1:])
    inputs = pipeline.inputs(kernels.windows(motion, pipeline.length, pipeline.hop))
    rounded = Model(quantize.to_int8(content, inputs))
    assert rounded.layout().network.is_int8
    assert np.abs(rounded.run(inputs) - Model(content).run(inputs)).mean() < 0.01
