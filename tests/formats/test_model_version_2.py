"""A model of format version 2 has its wearer's profile. Never rewrite the one in `v2/`."""

import io
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

from brainrover.core.errors import InputError
from brainrover.decoding.model import load_model
from brainrover.storage.bundle import pack, unpack

HERE = Path(__file__).parent
MODEL = HERE / "v2" / "alpha-calibrated.brm"
EXPECTED = ((0.675, 0.823, -0.536, -1.216), (1.122, 2.756, -0.079, -0.804), (0.0, 0.589), 4.4)


def test_it_opens_whole():
    head = load_model(MODEL).head
    assert (head.low[0], head.high[1], head.sharing[0], head.hum_uv) == EXPECTED


def test_a_model_of_version_1_has_no_profile_and_is_written_back_as_it_was():
    old = load_model(HERE / "v1" / "alpha-calibrated.brm")
    assert old.head is None and b"".join(manifest(pack(old)).split()).startswith(
        b'{"format_version":1,'
    )
    assert b'"head"' not in manifest(pack(old))


def manifest(data):
    return zipfile.ZipFile(io.BytesIO(data)).read("manifest.json")


@pytest.mark.parametrize(
    "change", [{"low": ((0.0,) * 4,)}, {"hum_uv": -1.0}, {"sharing": ((0, 1e9),) * 2}]
)
def test_a_profile_that_does_not_fit_is_damage(change, monkeypatch):
    bundle = load_model(MODEL)
    with monkeypatch.context() as writer:
        writer.setattr(type(bundle.head), "fits", lambda *_: True)
        data = pack(replace(bundle, head=replace(bundle.head, **change)))
    with pytest.raises(InputError, match="head is wrong"):
        unpack(data, "m.brm")
