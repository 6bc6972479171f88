import base64
import re
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest

from brainrover.core.errors import InputError
from brainrover.core.messages import Marker
from brainrover.sim.brain import synthesize
from brainrover_host.report import signals, write_report
from brainrover_host.training.p300.responses import responses
from brainrover_host.training.trainer import Trained
from tests.decoding.imagery.wearers import FOUR, model, session

TRAINED_PATTERNS = {"left": np.array([0.4, -0.5, 0.3, -0.4])}


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.sources, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.sources += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def report(tmp_path, recording, **changes):
    trained = Trained(replace(model(), **changes), TRAINED_PATTERNS)
    write_report(tmp_path / "r.html", trained, [recording], 50.0)
    return Page(tmp_path / "r.html")


def flashes():
    markers = [Marker(2 + n / 4, "nontarget/x" if n % 5 else "target/y") for n in range(400)]
    return synthesize(("Cz", "Pz", "PO7", "PO8"), 125.0, 102, markers)


def test_the_report_is_one_file_with_every_part(tmp_path):
    page = report(tmp_path, session())
    assert model().verdict.summary in page.text
    assert re.search("Confusion matrix.*Spectra.*Patterns.*Signal quality", page.text, re.DOTALL)
    assert len(page.sources) == 4
    for source in page.sources:
        svg = base64.b64decode(source.removeprefix("data:image/svg+xml;base64,"))
        assert ElementTree.fromstring(svg).tag.endswith("svg")


def test_names_stay_text_and_a_dead_channel_is_shown(tmp_path):
    names = ("<script>x</script>", r"$\nope$", *FOUR[2:])
    uv = session().uv * [[1], [1], [0], [1]]
    uv[:, 1000:1300] = np.nan
    recording = replace(session(), name="<i>a&b\udcff.edf", channels=names, uv=uv)
    page = report(tmp_path, recording, channels=names)
    assert not page.tags & {"script", "i"}
    assert names[0] in page.text and "<i>a&b" in page.text and "flat" in page.text


def test_flashes_get_their_responses_drawn(tmp_path):
    recording = flashes()
    page = report(tmp_path, recording, paradigm="p300", channels=recording.channels)
    assert "Responses to flashes" in page.text and len(page.sources) == 3
    hum = 100 * np.sin(2 * np.pi * 60 * np.arange(recording.uv.shape[1]) / recording.rate_hz)
    curves = responses([replace(recording, uv=recording.uv + hum)], 60.0)
    assert np.abs(curves.by_label["nontarget"]).max() < 3
    difference = (curves.by_label["target"] - curves.by_label["nontarget"])[1]
    assert 0.2 < curves.x[difference.argmax()] < 0.5


def test_spectra_show_the_quiet_side_across_recordings_of_two_rates():
    curves = signals.spectra([session(), session(rate_hz=125.0)])
    mu = (curves.x >= 8) & (curves.x <= 13)
    left, right = (curves.by_label[name][:2, mu].sum(axis=1) for name in ("left", "right"))
    assert left[1] < right[1] and right[0] < left[0]


def test_an_unwritable_place_is_refused_plainly(tmp_path):
    with pytest.raises(InputError, match="Cannot write"):
        report(tmp_path / "absent", session())
