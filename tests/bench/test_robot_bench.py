import pytest

from brainrover.bench.endurance import measure_endurance
from brainrover.config.file import update_config
from brainrover.decoding.model import save_model
from brainrover.storage.data_folder import DEFAULT_WEARER, Active, Store
from tests.sim.scenes import model


@pytest.mark.parametrize(("paradigm", "least"), [("imagery", 50), ("hybrid", 50), ("p300", 10)])
def test_the_robot_that_is_measured_is_on_the_move(tmp_path, paradigm, least):
    bundle, store = model(paradigm), Store(tmp_path / "data")
    save_model(bundle, tmp_path / "model.brm")
    update_config(store.config_path, {"eeg": {"channels": list(bundle.channels)}})
    name = store.add_model(DEFAULT_WEARER, "bench", (tmp_path / "model.brm").read_bytes())
    store.activate(Active(DEFAULT_WEARER, name))
    # The hybrid is wary of a first command, and this wearer takes most of a minute to set off.
    figures = measure_endurance(store, paradigm, hours=0.08 if paradigm == "hybrid" else 0.04)
    assert next(figure.value for figure in figures if "moving" in figure.name) > least
