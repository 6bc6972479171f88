import pytest
from hypothesis import given
from hypothesis import strategies as st

from brainrover.core.errors import InputError
from brainrover.storage.atomic import replacing
from brainrover.storage.data_folder import Active, Store


@given(
    name=st.text(
        st.characters(exclude_categories=["Cc", "Cs"]) | st.sampled_from("./%\\"), max_size=15
    )
)
def test_any_name_comes_back_and_stays_in_its_folder(tmp_path_factory, name):
    name = name if name.strip() else "."
    store = Store(tmp_path_factory.mktemp("store"))
    model = store.add_model(name, name, b"data")
    (item,) = store.items("models", name)
    assert (item.wearer, item.name) == (name, model)
    assert item.path.resolve().parents[2] == store.folder.resolve() / "wearers"
    assert store.find("models", name, model).read_bytes() == b"data"


def test_saving_never_overwrites_and_the_model_before_is_remembered(tmp_path):
    store = Store(tmp_path)
    names = [store.add_model("ada", "m.brm", data) for data in (b"1", b"2")]
    assert names == ["m.brm", "m-2.brm"]
    for name in (*names, names[1]):
        store.activate(Active("ada", name))
    assert (store.active().model, store.previous().model) == ("m-2.brm", "m.brm")


def test_the_token_is_made_once_and_kept_private(tmp_path, monkeypatch):
    monkeypatch.delenv("BRAINROVER_TOKEN", raising=False)
    token = Store(tmp_path).token()
    assert len(token) >= 32 and Store(tmp_path).token() == token != Store(tmp_path / "b").token()
    assert (tmp_path / "token").stat().st_mode & 0o077 == 0
    monkeypatch.setenv("BRAINROVER_TOKEN", "mine")
    assert Store(tmp_path).token() == "mine"


def test_a_damaged_state_can_be_replaced_and_a_newer_one_cannot(tmp_path):
    store = Store(tmp_path)
    (tmp_path / "active.json").write_text("{")
    with pytest.raises(InputError, match="Activate a model"):
        store.active()
    assert store.wearers() == []
    store.activate(Active("ada"))
    assert store.active() == Active("ada")
    (tmp_path / "active.json").write_text('{"format_version": 2}')
    with pytest.raises(InputError, match="version 2"):
        store.activate(Active())


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "file"
    path.write_text("old")
    with pytest.raises(InputError, match="No space"), replacing(path) as scratch:
        scratch.write_text("half")
        raise OSError(28, "No space left on device")
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]
