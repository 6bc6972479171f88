import json
from dataclasses import replace

import pytest

from brainrover.core.errors import InputError
from brainrover.core.messages import Marker
from brainrover.core.verdict import Verdict
from brainrover.runlog.recordings import write_recording
from brainrover.sim.brain import synthesize
from brainrover_host.commands.compare import compare
from brainrover_host.training import ranking
from brainrover_host.training.trainer import find_trainer
from tests.decoding.imagery.wearers import session


@pytest.fixture
def saved(tmp_path):
    def save(recording):
        write_recording(tmp_path / "session.mcap", recording)
        return [tmp_path / "session.mcap"]

    return save


def test_imagery_ranks_the_robots_methods_and_the_five_others(saved, capsys):
    compare(saved(session()), as_json=True)
    methods = json.loads(capsys.readouterr().out)["methods"]
    others = {m["method"] for m in methods if not m["on_robot"]}
    assert others == {"dtcwt", "wpd", "welch", "hjorth", "hjorth-wpd"} and len(methods) == 10
    scores = [m["score"] for m in methods]
    assert scores == sorted(scores, reverse=True) and scores[-1] >= 0.7


def test_alpha_is_recognised_and_ranked_by_its_trainer(saved, capsys):
    markers = [Marker(5.0 * n, ("open", "closed")[n % 2], 5.0) for n in range(8)]
    compare(saved(synthesize(("O1", "O2"), 200.0, 41, markers)))
    lines = capsys.readouterr().out.splitlines()
    assert lines[0].startswith("alpha on O1, O2")
    assert {line.split()[0] for line in lines[3:-2]} == set(find_trainer("alpha").METHODS)


@pytest.mark.parametrize(
    ("scores", "words"),
    [
        ({"tangent": 0.8, "csp": 0.7}, "Keep the default, tangent: no method"),
        ({"csp": 0.8, "tangent": 0.75}, "small enough to be luck"),
        ({"csp": 0.9, "tangent": 0.65}, "--method csp"),
        ({"csp": 0.9, "tangent": 0.7}, "not fit to drive with"),
        ({"wpd": 0.9, "tangent": 0.5}, "No method that runs on the robot"),
    ],
)
def test_only_a_clear_lead_displaces_the_default(scores, words, saved, capsys, monkeypatch):
    ranked = [
        ranking.Ranked(
            name, Verdict("accuracy", s, s - 0.1, s + 0.1, 0.5, 40, s == 0.7), name != "wpd", 1
        )
        for name, s in scores.items()
    ]
    monkeypatch.setattr(ranking, "rank_methods", lambda *_: ranked)
    compare(saved(session()))
    assert words in capsys.readouterr().out


def test_a_method_that_cannot_use_the_trials_is_left_out(caplog, monkeypatch):
    monkeypatch.setattr("brainrover_host.training.imagery.francis.LAPTOP_METHODS", {})
    short = replace(session(), markers=tuple(replace(m, duration_s=2) for m in session().markers))
    ranked = ranking.rank_methods("imagery", [short], 50.0, lambda *_: None)
    assert {entry.method for entry in ranked} == {"tangent", "hjorth-welch", "mlp"}
    assert "Left out csp:" in caplog.text


def test_bad_input_is_refused_plainly(saved):
    files = saved(session().relabel({"left": "T1", "right": "T2"}))
    with pytest.raises(InputError, match="--events"):
        compare(files)
    with pytest.raises(InputError, match="at least two"):
        compare(files, paradigm="imagery")
    with pytest.raises(InputError, match="no paradigm"):
        compare(files, paradigm="telepathy")
    with pytest.raises(InputError, match="same signal"):
        compare(files * 2, paradigm="imagery")
