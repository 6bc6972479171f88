import pytest

from brainrover.bench.endurance import measure_endurance
from brainrover.bench.suite import measure_robot
from brainrover.config.file import update_config
from brainrover.decoding.model import save_model
from brainrover.errors import InputError
from brainrover.store import DEFAULT_WEARER, Active, Store
from tests.sim.scenes import model


def test_the_robot_that_is_measured_is_on_the_move(tmp_path):
    bundle, store = model("imagery"), Store(tmp_path / "data")
    save_model(bundle, tmp_path / "imagery.brm")
    update_config(store.config_path, {"eeg": {"channels": list(bundle.channels)}})
    name = store.add_model(DEFAULT_WEARER, "bench", (tmp_path / "imagery.brm").read_bytes())
    store.activate(Active(DEFAULT_WEARER, name))
    figures = measure_endurance(store, "imagery", hours=0.04)
    assert next(figure.value for figure in figures if "moving" in figure.name) > 50


def test_a_model_that_needs_a_page_is_refused(tmp_path):
    save_model(model("p300"), tmp_path / "p300.brm")
    with pytest.raises(InputError, match="alpha or imagery"):
        next(measure_robot(tmp_path / "p300.brm", quick=True))
