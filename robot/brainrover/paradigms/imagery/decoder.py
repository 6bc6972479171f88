"""An imagery model, its place in a bundle, and the decoder that runs it."""

from bisect import insort
from dataclasses import asdict, dataclass
from math import isfinite

from pydantic import TypeAdapter

from brainrover.core.messages import Decision, Floats, Marker
from brainrover.paradigms.imagery.classifier import Classifier
from brainrover.paradigms.imagery.reader import Reader, Reading
from brainrover.paradigms.imagery.windows import Window, Windowing, WindowStream
from brainrover.plugins.decoder import DecoderOptions
from brainrover.plugins.expectation import EXPECT, GUARD, from_marker
from brainrover.storage.bundle import Bundle


@dataclass(frozen=True)
class ImageryModel:
    classes: tuple[str, ...]  # those that were cued; the classifier may know rest as well
    windowing: Windowing
    classifier: Classifier
    reading: Reading

    def to_bundle(self, method: str, channels: tuple[str, ...]) -> Bundle:
        return Bundle(
            "imagery",
            method,
            channels,
            self.windowing.rate_hz,
            self.classes,
            filters=asdict(self.windowing),
            settings={"classifier": self.classifier.settings(), "reading": asdict(self.reading)},
            arrays=self.classifier.arrays(),
            tflite=self.classifier.head.tflite if self.classifier.head else None,
        )

    @classmethod
    def from_bundle(cls, bundle: Bundle) -> "ImageryModel":
        return cls(
            bundle.classes,
            _WINDOWING.validate_python(bundle.filters),
            Classifier.restore(bundle.settings["classifier"], bundle.arrays, tflite=bundle.tflite),
            _READING.validate_python(bundle.settings["reading"]),
        )


class ImageryDecoder:
    """Gives a decision every hop, whatever the cues."""

    def __init__(self, model: ImageryModel, rate_hz: float) -> None:
        self._windows = WindowStream(model.windowing, rate_hz)
        self._classifier = model.classifier
        self._reader = Reader(
            model.reading, model.classifier.classes, model.classes, model.windowing.hop_s
        )
        self._markers: list[Marker] = []

    @property
    def due_t(self) -> float:
        return self._windows.due_t

    def mark(self, marker: Marker) -> None:
        if marker.kind in ("reset", EXPECT, GUARD) and isfinite(marker.t):
            insort(self._markers, marker, key=lambda marker: marker.t)

    def push(self, uv: Floats) -> list[Decision]:
        return [self._decide(window) for window in self._windows.push(uv)]

    def _decide(self, window: Window) -> Decision:
        while self._markers and self._markers[0].t <= window.t:
            marker = self._markers.pop(0)
            if marker.kind == EXPECT:
                self._reader.expect(from_marker(marker))
            elif marker.kind == GUARD:
                self._reader.guard(marker.item == "on")
            else:
                self._reader.reset()
        if window.uv is None:
            return self._reader.reject(window.t, window.reason)
        return self._reader.read(window.t, self._classifier.logits(window.uv).tolist())


def open_decoder(bundle: Bundle, options: DecoderOptions) -> ImageryDecoder:
    return ImageryDecoder(ImageryModel.from_bundle(bundle), options.rate_hz)


_WINDOWING = TypeAdapter(Windowing)
_READING = TypeAdapter(Reading)
