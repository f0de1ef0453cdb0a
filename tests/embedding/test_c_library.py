"""`fasthar export --format c`: what it writes builds everywhere, and agrees with `classify`."""

import json
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path
from runpy import run_path
from types import SimpleNamespace

import numpy as np
import onnx
import pytest

import fasthar
from fasthar import FastharError, simulate
from fasthar.embedding import folder, model_source
from fasthar.runtime.model import Model, load

HERE = Path(__file__).parent
board = SimpleNamespace(**run_path(str(HERE.parents[1] / "examples/cortex-m4/emulate.py")))
files = SimpleNamespace(**run_path(str(HERE.parent / "runtime/model_files.py")))
STRICT = "-O2 -std=c11 -Wall -Wextra -Werror -ffp-contract=off -fno-math-errno"
HOSTILE = ['"); abort(); /*', "??/\n#error\\", "走る */ 7"]


def need(*tools):
    for tool in tools:
        if not shutil.which(tool):
            pytest.skip(f"needs {tool}")


def shell(command, cwd, **options):
    done = subprocess.run(command, shell=True, cwd=cwd, capture_output=True, **options)
    assert done.returncode == 0, done.stderr.decode()[:3000]
    return done


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    home = tmp_path_factory.mktemp("c") / "library"
    folder.write(folder.contents(load()), home)
    return home


@pytest.fixture(scope="module")
def built(library):
    """The objects of the library by a compiler, built once."""

    @cache
    def objects(compiler):
        need(compiler.split()[0])
        home = library.parent / "".join(filter(str.isalnum, compiler))
        home.mkdir()
        shell(f"{compiler} {STRICT} -I../library -c ../library/src/*.c", home)
        return home

    return objects


@pytest.fixture(scope="module")
def firmware(tmp_path_factory):
    need("arm-none-eabi-gcc", "qemu-system-arm", "make")
    home = tmp_path_factory.mktemp("firmware")
    return home, *board.build(home)


def driver(command, home):
    def run(recording):
        *lines, steps = shell(
            command, home, input=board.samples(recording).tobytes()
        ).stdout.splitlines()
        windows = [
            (bytes.fromhex(name.decode()).decode(), float(start))
            for name, start in map(bytes.split, lines)
        ]
        return windows, int(steps)

    return run


@pytest.fixture(
    scope="module", params=["gcc", "clang", "aarch64 max", "aarch64 cortex-a53", "cortex-m4"]
)
def target(request, built):
    """Runs a recording, on a millisecond counter that wraps. The Cortex-A53 has no dot product."""
    if request.param == "cortex-m4":
        home = request.getfixturevalue("firmware")[0]
        return lambda recording: board.run(home, recording)[:2]
    compiler, _, processor = request.param.partition(" ")
    if processor:
        need("qemu-aarch64-static")
        compiler = "aarch64-linux-gnu-gcc -static"
    home = built(compiler)
    shell(f"{compiler} {STRICT} -I../library {HERE / 'driver.c'} *.o -lm -o driver", home)
    return driver(
        f"qemu-aarch64-static -cpu {processor} ./driver" if processor else "./driver", home
    )


def agreement(run, recording, model=None):
    (windows, steps), timeline = run(recording), fasthar.classify(recording, model)
    assert steps == pytest.approx(len(timeline.steps), abs=3)
    assert abs(len(windows) - len(timeline.windows)) <= 1  # rounded stamps may end a row sooner
    pairs = list(zip(windows, timeline.windows, strict=False))
    assert [start for (_, start), _ in pairs] == pytest.approx(
        [w.start for _, w in pairs], abs=1e-3
    )
    return [activity == window.activity for (activity, _), window in pairs]


def test_a_simulated_recording_gets_the_labels_of_classify(target, motion):
    recording = fasthar.read(tuple(np.delete(array, np.s_[3000:3100], 0) for array in motion))
    assert np.mean(agreement(target, recording)) > 0.98


def test_real_exports_get_the_labels_of_classify(target, real):
    paths = [
        *real("exports").glob("phyphox/[abc]-*"),
        *real("exports").glob("sensor-logger/[ijk]-*"),
    ]
    same = [one for path in paths for one in agreement(target, fasthar.read(path))]
    print(f"{sum(same)} of {len(same)} windows in {len(paths)} recordings")
    assert len(same) > 1000
    assert np.mean(same) >= 0.995


def test_the_firmware_fits_a_small_microcontroller(firmware):
    home, flash, ram = firmware
    run = board.run(home, fasthar.read(simulate.motion([("running", 40)])))
    assert flash <= 128_000
    assert ram + run.stack <= 32_000
    assert run.instructions / 40 <= 4_000_000
    assert b"malloc" not in shell("arm-none-eabi-nm firmware.elf", home).stdout


def test_it_calls_nothing_but_libm_and_memory_functions_and_has_no_variables(built):
    symbols = [
        line.split()[-2:]
        for line in shell("nm *.o", built("gcc")).stdout.decode().splitlines()
        if " " in line
    ]
    needed = {
        name for kind, name in symbols if kind == "U" and not name.startswith(("fasthar", "_"))
    }
    assert needed <= {
        "memcpy",
        "memmove",
        "memset",
        *["atan2f", "cosf", "sinf", "sincosf", "expf", "logf", "powf", "floorf"],
    }
    assert not [name for kind, name in symbols if kind in "bBC"]


def test_it_is_usable_from_cpp(built, motion):
    need("g++")
    home = built("gcc")
    shell(
        f"g++ -Wall -Wextra -Werror -I../library -x c++ {HERE / 'driver.c'} -x none *.o -o cpp",
        home,
    )
    assert all(agreement(driver("./cpp", home), fasthar.read(motion))[:9])


def test_it_builds_for_windows(built):
    compiler = "x86_64-w64-mingw32-gcc"
    home = built(compiler)
    shell(f"{compiler} {STRICT} -I../library ../library/example.c *.o -o example.exe", home)
    assert (home / "example.exe").read_bytes().startswith(b"MZ")


def test_it_builds_for_32_bit_risc_v(built):
    compiler = "riscv64-unknown-elf-gcc -march=rv32imac -mabi=ilp32 --specs=picolibc.specs"
    home = built(compiler)
    link = "--oslib=semihost -Wl,--defsym=__flash_size=1M,--defsym=__ram_size=64K"
    shell(f"{compiler} {STRICT} {link} -I../library ../library/example.c *.o -lm -o example", home)
    header = (home / "example").read_bytes()[:20]
    assert (header[4], header[18]) == (1, 243)  # ELF's codes for 32 bits, and for RISC-V


def test_the_example_prints_the_windows_of_classify(built, csv_file, cli):
    home = built("gcc")
    shell(f"gcc {STRICT} -I../library ../library/example.c *.o -lm -o example", home)
    done = shell(f"./example < {csv_file}", home)
    expected = cli("classify", csv_file, "--windows", "--format", "csv").out
    labels = [
        [line.split(",")[2] for line in text.splitlines()]
        for text in (done.stdout.decode(), expected)
    ]
    assert labels[0] == labels[1]
    assert done.stderr.startswith(
        b"%d steps; skipped 1 line" % len(fasthar.classify(csv_file).steps)
    )


def test_misuse_gives_error_codes_and_never_a_fault(library):
    need("gcc")
    flags = "-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"
    flags += " -DFASTHAR_SCALAR -DFASTHAR_MOST_ROWS=900"
    shell(f"gcc {flags} -O1 -I. {HERE / 'misuse.c'} src/*.c -lm -o ../misuse && ../misuse", library)


def test_fast_math_is_refused(library):
    need("gcc")
    done = subprocess.run(
        "gcc -Ofast -I. -fsyntax-only src/grid.c", shell=True, cwd=library, capture_output=True
    )
    assert b"without -ffast-math" in done.stderr


@pytest.mark.parametrize("int8", [True, False])
def test_a_users_model_runs_and_its_class_names_stay_text(built, cli, tmp_path, motion, int8):
    content = files.compact(int8=int8, compand=int8).SerializeToString()
    (tmp_path / "m.onnx").write_bytes(files.edited(lambda t: t.update(classes=HOSTILE), content))
    assert cli("export", tmp_path / "m.onnx", "--format", "c", "-o", tmp_path / "out").status == 0
    engine = " ".join(
        str(path) for path in built("gcc").glob("*.o") if path.stem != "fasthar_model"
    )
    shell(
        f"gcc {STRICT} -I. {HERE / 'driver.c'} src/fasthar_model.c {engine} -lm -o driver",
        tmp_path / "out",
    )
    run, recording = driver("./driver", tmp_path / "out"), fasthar.read(motion)
    assert np.mean(agreement(run, recording, tmp_path / "m.onnx")) > 0.97


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"int8": False},
        {"length": 9, "hop": 1, "rate": 5, "max_gap": 9},
        {"layers": [(500, 9, 1)], "decision": {"decoder": files.DECODER}},
    ],
)
def test_the_memory_in_the_header_is_just_enough(settings):
    native = pytest.importorskip("fasthar.runtime.engines.compiled._engine")
    layout = Model(files.compact(**settings).SerializeToString()).layout()
    spare = model_source.memory_size(layout) - native.Model(layout, "baseline").memory_size()
    assert 0 <= spare < 1300


def test_another_kind_of_model_is_refused_with_the_reason(cli, tmp_path):
    graph = files.compact(orient=False, gravity_free=False)
    onnx.save(graph, tmp_path / "plain.onnx")
    refusal = cli(
        "export", tmp_path / "plain.onnx", "--format", "c", "-o", tmp_path / "out"
    ).refusal()
    assert "only compact models" in refusal
    assert "does not both orient and centre" in refusal
    graph = files.compact()
    next(node for node in graph.graph.node if node.op_type == "Relu").op_type = "Tanh"
    with pytest.raises(FastharError, match="network is not of the compact family"):
        folder.contents(Model(graph.SerializeToString()))
    assert not (tmp_path / "out").exists()


def test_only_an_earlier_export_is_replaced_and_its_example_stays(cli, tmp_path):
    (tmp_path / "README.md").write_text("mine")
    assert "holds other files" in cli("export", "--format", "c", "-o", tmp_path).refusal()
    for edit in ("// mine", None):
        assert cli("export", "--format", "c", "-o", tmp_path / "new/c").status == 0
        if edit:
            (tmp_path / "new/c/example.c").write_text(edit)
    assert (tmp_path / "new/c/example.c").read_text() == "// mine"
    assert "MIT" in (tmp_path / "new/c/LICENSE").read_text()
    assert "MotionSense" in (tmp_path / "new/c/NOTICE").read_text()


def test_the_export_needs_neither_torch_nor_onnx(tmp_path):
    blocked = json.dumps(["torch", "onnx", "onnxruntime", "polars"])
    program = f"import sys; sys.modules.update(dict.fromkeys({blocked}))\n"
    program += "from fasthar.cli import main; main()"
    shell(f"{sys.executable} -c '{program}' export --format c -o out", tmp_path)
    assert (tmp_path / "out/src/fasthar_model.c").is_file()
