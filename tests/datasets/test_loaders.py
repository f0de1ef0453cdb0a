import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import savemat

from fasthar import FastharError, datasets
from fasthar.training import recipe
from fasthar.training.examples.gather import gather

G = 9.80665


def put(path, rows, separator=" ", header=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    lines = [separator.join(map(str, row)) for row in rows]
    path.write_text("\n".join([header] * bool(header) + lines) + "\n")


def ars_dlr(folder):
    rows, cell = (
        np.array([[t / 100, 1, 2, 9, 0.1, 0.2, 0.3, 0, 0, 0] for t in range(4)]),
        np.empty((1, 4), object),
    )
    cell[0] = [rows, rows, np.array([["STNDING", "WALKING"]], object), np.array([[1, 2, 3, 4]])]
    folder.mkdir()
    savemat(folder / "ARS_DLR_DataSet_V2.mat", {"ARS_7_Test_1".replace("7", "Ann"): cell})
    return "Ann", 100


def hhar(folder):
    header = "Index,Arrival_Time,Creation_Time,x,y,z,User,Model,Device,gt"
    for name, values in (("accelerometer", (1, 2, 9)), ("gyroscope", (0.1, 0.2, 0.3))):
        rows = [
            (t, 0, 10**18 + t * 2**23, *values, "a", "n4", "n4_1", ["stand", "walk"][t // 2])
            for t in range(4)
        ]
        put(folder / f"x/Phones_{name}.csv", rows, ",", header)
    return "a", 1e9 / 2**23


def mobiact(folder):
    header = "timestamp,rel_time,acc_x,acc_y,acc_z,gyro_x,gyro_y,gyro_z,azimuth,pitch,roll,label"
    rows = [
        (t, t / 200, 1, 2, 9, 0.1, 0.2, 0.3, 180, 0, 0, ["STD", "WAL"][t // 2]) for t in range(4)
    ]
    put(folder / "Annotated Data/WAL/WAL_7_1_annotated.csv", rows, ",", header)
    return "7", 200


def opportunity(folder):
    unit = [1000 / 9.8, 2000 / 9.8, 9000 / 9.8, 100, 200, 300, *[0] * 7]
    rows = [
        [t * 100 / 3, *["NaN"] * 36, *unit * 5, *[0] * 141, 1 + t // 2, *[0] * 6] for t in range(4)
    ]
    put(folder / "dataset/S2-ADL1.dat", rows)
    return "S2", 30


def pamap2(folder):
    unit = [30, 1, 2, 9, 5, 5, 5, 0.1, 0.2, 0.3, *[0] * 7]
    put(
        folder / "Protocol/subject101.dat",
        [[8 + t / 100, 3 + t // 2, "NaN", *unit * 3] for t in range(4)],
    )
    return "101", 100


def uci_hapt(folder):
    put(folder / "RawData/acc_exp03_user02.txt", [(1 / G, 2 / G, 9 / G)] * 4)
    put(folder / "RawData/gyro_exp03_user02.txt", [(0.1, 0.2, 0.3)] * 4)
    put(folder / "RawData/labels.txt", [(3, 2, 5, 1, 2), (3, 2, 1, 3, 4), (4, 2, 6, 1, 4)])
    return "2", 50


@pytest.mark.parametrize("write", [ars_dlr, hhar, mobiact, opportunity, pamap2, uci_hapt])
def test_a_generated_layout_gives_people_units_and_labels(tmp_path, write):
    person, rate = write(tmp_path / write.__name__)
    for trial in datasets.load(write.__name__, tmp_path):
        assert trial.person == person
        assert [label for _, label in trial.spans] == ["standing", "walking"]
        assert trial.spans[1][0] == pytest.approx(2 / rate)
        assert_allclose(trial.recording.acc.values, [[1, 2, 9]] * 4, rtol=1e-6)
        assert_allclose(trial.recording.gyro.values, [[0.1, 0.2, 0.3]] * 4, rtol=1e-6)


def test_wisdm_v1_1_copes_with_its_untidy_rows(tmp_path):
    (tmp_path / "wisdm_v1.1").mkdir()
    (tmp_path / "wisdm_v1.1/WISDM_ar_v1.1_raw.txt").write_text(
        "3,Jogging,1000000000,10,0,0;\n\n3,Jogging,1050000000,0,10,0,;\n3,Jogging,1070000000,1,1,;\n"
        "3,Jogging,0,0,0,0;\n3,Jogging,1100000000,0,0,-1.0E1;4,Sitting,5,0,0,10;"
    )
    first, second = datasets.load("wisdm_v1.1", tmp_path)
    assert_allclose(first.recording.acc.values, np.diag([G, G, -G]))
    assert_allclose(first.recording.acc.time, [0, 0.05, 0.1])
    assert (second.person, second.spans) == ("4", ((0, "sitting"),))


def test_a_partial_dataset_says_what_is_wrong_and_where_to_get_it(cli, tmp_path):
    uci_hapt(tmp_path / "uci_hapt")
    mobiact(tmp_path / "mobiact")
    (tmp_path / "uci_hapt/RawData/gyro_exp03_user02.txt").unlink()
    with pytest.raises(
        FastharError, match=r"incomplete.*gyro_exp03_user02.*https://.*unpack it into"
    ):
        datasets.load("uci_hapt", tmp_path)
    lines = {
        line.split()[0]: line
        for line in cli("datasets", "--data", tmp_path).out.splitlines()
        if line
    }
    assert " damaged " in lines["uci_hapt"]
    assert " 1 of 67 people " in lines["mobiact"]
    assert " no " in lines["motionsense"]
    assert " MIT " in lines["motionsense"]


@pytest.mark.parametrize(
    ("name", "people", "rate", "label"),
    [
        ("dsads", 8, 25, "cycling"),
        ("hhar", 1, 199, "standing"),
        ("motionsense", 24, 50, "stairs_down"),
        ("pamap2", 1, 100, "rope_jumping"),
        ("phones", 14, 50, "still"),
        ("sp_sw_har", 23, 95, "turning"),
        ("uci_hapt", 30, 50, "sit_to_lie"),
        ("uci_har", 30, 50, "lying"),
        ("wisdm_2019", 21, 20, "stairs"),
    ],
)
def test_real_datasets(real, name, people, rate, label):
    trials = datasets.load(name, real(name).parent)
    assert len({trial.person for trial in trials}) == people
    assert label in {label for trial in trials for _, label in trial.spans}
    assert np.median([trial.recording.acc.rate for trial in trials]) == pytest.approx(
        rate, rel=0.08
    )
    assert (
        9
        < np.median([np.median(np.linalg.norm(t.recording.acc.values, axis=1)) for t in trials])
        < 11
    )
    assert max(np.abs(t.recording.gyro.values).max() for t in trials if t.recording.gyro) < 40


def test_uci_har_gives_exactly_the_published_windows(real):
    chosen = recipe.load("convae-lstm")
    data = gather(chosen, real("uci_har").parent)
    test = np.flatnonzero(np.isin(data.person, chosen.evaluation.test_people))
    assert (len(data), len(test)) == (10_299, 2_947)
    published = np.loadtxt(next(real("uci_har").rglob("total_acc_y_test.txt")))
    assert_allclose(data.windows(test)[:, 1], published * G, atol=1e-5)
