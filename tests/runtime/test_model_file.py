import pytest
from hypothesis import given
from hypothesis import strategies as st
from model_files import edited

from fasthar import FastharError, Stream
from fasthar.runtime.model import Model, locate

CONTENT = locate("default").read_bytes()


@given(st.integers(0, len(CONTENT) - 40), st.integers(0, 7))
def test_any_flipped_bit_is_noticed(place, bit):
    damaged = bytearray(CONTENT)
    damaged[place] ^= 1 << bit
    with pytest.raises(FastharError, match=r"damaged|version"):
        Model(bytes(damaged))


@pytest.mark.parametrize("content", [b"", b"not a model", CONTENT[:5000], CONTENT[:-3]])
def test_a_damaged_file_is_named(tmp_path, content):
    (tmp_path / "m.onnx").write_bytes(content)
    with pytest.raises(FastharError, match=r"m\.onnx: the model is damaged"):
        Stream(tmp_path / "m.onnx")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda table: table.update(format=99), "format version 99.*upgrade"),
        (lambda table: table["classes"].pop(), "does not fit its metadata"),
        (lambda table: table["pipeline"].update(length=333), "does not fit its metadata"),
        (lambda table: table["pipeline"].update(rate="fast"), "pipeline.rate must be a number"),
        (lambda table: table["pipeline"].update(warp=1), "pipeline.warp is not a setting"),
        (lambda table: table.pop("pipeline"), "pipeline is missing"),
    ],
)
def test_metadata_that_cannot_be_followed_is_refused(change, cause):
    with pytest.raises(FastharError, match=cause):
        Model(edited(change))


def test_a_model_edited_on_purpose_opens_without_its_checksum():
    renamed = edited(
        lambda table: table.update(classes=[name.upper() for name in table["classes"]])
    )
    assert Model(renamed).metadata.classes[0] == "STILL"


def test_a_missing_model_lists_the_shipped_ones():
    with pytest.raises(FileNotFoundError, match=r"nope: no such model file.*default"):
        Stream("nope")
