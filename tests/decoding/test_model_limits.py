"""Models that would cost too much to open are refused at once, with the limit named."""

import hashlib
import io
import json
import struct
import tracemalloc
import zipfile
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from brainrover.core.errors import InputError
from brainrover.decoding.model import load_model
from brainrover.storage import bundle_limits
from brainrover.storage.bundle import unpack
from brainrover.storage.shipped import STOCK_ALPHA_MODEL
from tests.needs import ROOT

MODELS = sorted((ROOT / "tests/formats").glob("v*/*.brm"))


def resealed(model=STOCK_ALPHA_MODEL, members=(), change=lambda fields: None, text=json.dumps):
    """With right checksums, as only someone who meant it would make it."""
    with zipfile.ZipFile(model) as old:
        files = {name: old.read(name) for name in old.namelist()} | dict(members)
    fields = json.loads(files.pop("manifest.json"))
    del files["manifest.sha256"]
    fields["sha256"] = {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}
    change(fields)
    files["manifest.json"] = text(fields).encode()
    files["manifest.sha256"] = hashlib.sha256(files["manifest.json"]).hexdigest()
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for name, data in files.items():
            new.writestr(name, data)
    return file.getvalue()


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def npy_header(text):
    return b"\x93NUMPY\x01\x00" + struct.pack("<H", len(text.encode())) + text.encode()


def claiming(shape, kind="<f8"):
    return npy_header(f"{{'descr': '{kind}', 'fortran_order': False, 'shape': {shape}, }}\n")


def with_vector(samples):
    return resealed(members={"arrays/test_uv.npy": npy(np.zeros((2, samples), np.float16))})


def nested(depth):
    return resealed(text=lambda f: json.dumps(f)[:-1] + f', "x": {"[" * depth}{"]" * depth}}}')


PAST = {
    "unpacks to more than 64 MB": lambda: resealed(members={"x": bytes(65 << 20)}),
    "more than 500 files": lambda: resealed(members={str(n): b"" for n in range(600)}),
    "manifest is larger than 1 MB": lambda: resealed(change=lambda f: f.update(x=[0] * 400_000)),
    "nested more than 32 deep": lambda: nested(40),
    "more than 32 deep": lambda: nested(100_000),
    "more than 512 channels": lambda: resealed(change=lambda f: f.update(channels=["O1"] * 513)),
    "x.npy claims to be larger than 64 MB": lambda: resealed(
        members={"arrays/x.npy": claiming((10**11,))}
    ),
    "y.npy claims to be larger": lambda: resealed(members={"arrays/y.npy": claiming((0, 10**11))}),
    "test vector is longer than 60 s": lambda: with_vector(12_001),
    "more than 4,000,000 values": lambda: with_vector(9_000_000),
    "rate is below 10 Hz": lambda: resealed(change=lambda f: f.update(rate_hz=0.001)),
    "window_s is beyond 60": lambda: resealed(change=lambda f: f["filters"].update(window_s=1e6)),
}


@pytest.mark.parametrize("words", PAST)
def test_each_limit_is_named_and_costs_little_memory(words):
    data = PAST[words]()
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=f"m.brm is past a limit.*{words}"):
            unpack(data, "m.brm")
        assert tracemalloc.get_traced_memory()[1] < 10e6
    finally:
        tracemalloc.stop()


def test_a_member_that_understates_its_size_is_not_unpacked():
    data = resealed(members={"model.tflite": bytes(50 << 20)})
    lying = data.replace(struct.pack("<I", 50 << 20), struct.pack("<I", 100))
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="damaged"):
            unpack(lying, "m.brm")
        assert tracemalloc.get_traced_memory()[1] < 10e6
    finally:
        tracemalloc.stop()


def test_a_file_past_the_limit_is_not_called_damaged(monkeypatch):
    monkeypatch.setattr(bundle_limits, "MAX_BYTES", 1 << 10)
    with pytest.raises(InputError, match=r"past a limit.*is larger than"):
        load_model(STOCK_ALPHA_MODEL)


def leaves(value):
    """Each place in a manifest, as its container and its key."""
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from leaves(value[key])


ODD = st.sampled_from([0, -1, 1e-9, 1e-3, 59, 1e5, 10**9, 1e300, float("nan"), "", None, [], {}])


@seed(21)
@settings(max_examples=100)
@given(model=st.sampled_from(MODELS), place=st.integers(0, 10_000), value=ODD)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_any_value_in_a_manifest_gives_a_model_or_a_message(tmp_path_factory, model, place, value):
    def change(fields):
        places = list(leaves(fields))
        told = {id(fields["sha256"])} | {id(inner) for inner, _ in leaves(fields["verdict"] or {})}
        places = [(inner, key) for inner, key in places if id(inner) not in told]
        inner, key = places[place % len(places)]
        inner[key] = value

    path = tmp_path_factory.mktemp("m") / "m.brm"
    path.write_bytes(resealed(model, change=change))
    with suppress(InputError):
        assert load_model(path).channels


@seed(21)
@settings(max_examples=80)
@given(
    model=st.sampled_from(MODELS),
    place=st.integers(0, 100),
    data=st.builds(
        claiming,
        st.lists(st.sampled_from([0, 1, 2, -1, 10**6, 10**12]), max_size=3).map(tuple),
        st.sampled_from(["<f8", "|O", "<U0", "<U999999999", "|V0", "?"]),
    )
    | st.builds(npy_header, st.text("{}()[]',:descr<f81\n\\", max_size=40))
    | st.sampled_from([np.array(1.0), np.zeros(0), np.array(["a"]), np.full((2, 9), 1e9)]).map(npy),
)
@pytest.mark.filterwarnings("ignore")
def test_any_array_gives_a_model_or_a_message(tmp_path_factory, model, place, data):
    with zipfile.ZipFile(model) as archive:
        arrays = [name for name in archive.namelist() if name.startswith("arrays/")]
    path = tmp_path_factory.mktemp("m") / "m.brm"
    path.write_bytes(resealed(model, {arrays[place % len(arrays)]: data}))
    with suppress(InputError):
        assert load_model(path).channels
