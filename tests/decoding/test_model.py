import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from brainrover.core.errors import InputError
from brainrover.decoding.model import load_model
from brainrover.storage.bundle import pack, unpack
from brainrover.storage.shipped import STOCK_ALPHA_MODEL

DATA = STOCK_ALPHA_MODEL.read_bytes()


def rezipped(name, change):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(DATA)) as old, zipfile.ZipFile(file, "w") as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member == name else old.read(member))
    return file.getvalue()


def manifest_with(**fields):
    return rezipped("manifest.json", lambda text: json.dumps(json.loads(text) | fields))


@given(at=st.integers(0, len(DATA) - 1), bit=st.integers(0, 7))
def test_a_flipped_bit_is_refused_or_harmless(at, bit):
    data = bytearray(DATA)
    data[at] ^= 1 << bit
    try:
        bundle = unpack(bytes(data), "m.brm")
    except InputError as error:
        assert "m.brm is damaged" in str(error)
    else:
        assert pack(bundle) == pack(unpack(DATA, "m.brm"))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "damaged"),
        (DATA[:5000], "damaged"),
        (manifest_with(rate_hz=100), "manifest.json does not match"),
        (manifest_with(format_version=3), "version 3.*Update"),
        (rezipped("model.tflite", lambda data: data[::-1]), "model.tflite does not match"),
    ],
    ids=["empty", "cut", "edited", "newer", "swapped"],
)
def test_a_bad_file_is_refused_by_name(tmp_path, data, words):
    (tmp_path / "m.brm").write_bytes(data)
    with pytest.raises(InputError, match=rf"m\.brm.*{words}"):
        load_model(tmp_path / "m.brm")


def test_a_model_that_answers_differently_fails_its_test_vector(tmp_path):
    bundle = load_model(STOCK_ALPHA_MODEL)
    arrays = {**bundle.arrays, "test_p": 1 - bundle.arrays["test_p"]}
    (tmp_path / "m.brm").write_bytes(pack(replace(bundle, arrays=arrays)))
    with pytest.raises(InputError, match="test vector"):
        load_model(tmp_path / "m.brm")


def test_a_bundle_never_holds_a_pickle():
    with pytest.raises(ValueError, match="pickle"):
        pack(replace(unpack(DATA, "m"), arrays={"x": np.array([{}])}))
