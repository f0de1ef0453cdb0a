import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

import fasthar
from fasthar import simulate
from fasthar.pipeline import Pipeline
from fasthar.plots import recording, style, timeline


def test_the_band_shows_each_activity_in_its_place(cli, csv_file, tmp_path):
    status, out, _ = cli("classify", csv_file, "--plot", tmp_path / "a.png")
    assert (status, out) == (0, cli("classify", csv_file).out)
    pixels, colours = (
        imread(tmp_path / "a.png")[:300, :, :3],
        style.colours(fasthar.Stream().classes),
    )
    columns = [
        np.nonzero(np.abs(pixels - to_rgb(colours[name])).max(axis=2) < 0.01)[1]
        for name in ("still", "walking", "running")
    ]
    assert [np.ptp(found) / np.ptp(np.concatenate(columns)) for found in columns] == pytest.approx(
        [15 / 60, 25 / 60, 20 / 60], abs=0.04
    )


def test_a_long_recording_is_reduced_to_its_envelope_and_keeps_its_gaps():
    time, acc, _ = (
        np.delete(a, np.s_[9000:20_000], axis=0) for a in simulate.motion([("walking", 900)])
    )
    acc[30_000] = [0, 0, 70]
    outline = timeline.Outline()
    found = fasthar.classify(outline.add(fasthar.read((time, acc))))
    (shape, _, _) = timeline.draw(outline, found).axes[0].collections
    before, after = (path.vertices for path in shape.get_paths())
    assert len(before) + len(after) < 2.1 * timeline.COLUMNS
    assert (before[:, 0].max(), after[:, 0].min(), after[:, 1].max()) == pytest.approx(
        (1.5, 10 / 3, 70), abs=0.03
    )


def test_inspect_draws_the_window_before_and_after_oit(cli, csv_file, tmp_path):
    assert cli("inspect", csv_file, "--plot", tmp_path / "a.svg").status == 0
    assert (tmp_path / "a.svg").read_text().startswith("<?xml")
    axes = recording.draw(fasthar.read(csv_file), Pipeline(length=162, layout=4)).axes
    (after,) = (one for one in axes if one.get_label() == "after")
    assert [np.mean(line.get_ydata()) for line in after.lines] == pytest.approx(
        [9.8, 0, 0], abs=0.3
    )
    assert [image.get_array().shape for one in axes for image in one.images] == [(18, 18, 3)]


def test_a_recording_too_short_for_a_window_is_still_drawn(cli, tmp_path):
    simulate.write_csv(tmp_path / "$a^$.csv", *simulate.motion([("still", 1)]))
    assert cli("inspect", tmp_path / "$a^$.csv", "--plot", tmp_path / "a.png").status == 0
    assert imread(tmp_path / "a.png").shape[1] == 1000


def test_evaluate_draws_curves_and_the_confusion(cli, recipe_file, simulated_data, tmp_path):
    assert (
        cli(
            "evaluate",
            recipe_file,
            "--data",
            simulated_data,
            "--epochs",
            2,
            "--plot",
            tmp_path / "a.png",
        ).status
        == 0
    )
    assert imread(tmp_path / "a.png").std() > 0.05


def test_a_picture_needs_a_known_ending(cli, csv_file, tmp_path):
    assert "must end in .png" in cli("classify", csv_file, "--plot", tmp_path / "a.doc").refusal()
    assert "would overwrite the input" in cli("classify", csv_file, "--plot", csv_file).refusal()
