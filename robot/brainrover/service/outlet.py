"""The LSL outlet: a listener that hands events to a thread, so that no reader stalls the loop."""

import logging
import socket
import threading
from collections import deque
from typing import Any

from brainrover.config.outlet import OutletConfig
from brainrover.core.clock import Clock
from brainrover.core.errors import InputError
from brainrover.core.messages import Intent, Marker, Samples
from brainrover.eeg.liblsl import OWN_SOURCE, load_pylsl
from brainrover.loop.events import Decoding, Event

_MAX_QUEUED = 2000
_BUFFER_S = 30  # for a reader that falls behind
_CLOSE_S = 3.0
_log = logging.getLogger(__name__)


class Outlet:
    """Unless it is enabled, it loads no library, starts no thread and opens no socket."""

    def __init__(self, config: OutletConfig, clock: Clock) -> None:
        self.config, self._clock = config, clock
        self.trouble = ""
        self._queue: deque[Event] = deque(maxlen=_MAX_QUEUED)
        self._wake, self._closing = threading.Event(), False
        self._streams: dict[str, Any] = {}
        self._layout: tuple[tuple[str, ...], float] | None = None
        self._offset_s = 0.0  # the robot's clock less the stream's
        self._thread = threading.Thread(target=self._work, name="outlet", daemon=True)
        if config.enabled:
            self._thread.start()

    def __call__(self, event: Event) -> None:
        if self._thread.is_alive() and isinstance(event, Decoding | Samples | Marker | Intent):
            self._queue.append(event)
            self._wake.set()

    def close(self) -> None:
        self._closing = True
        self._wake.set()
        if self._thread.is_alive():
            self._thread.join(_CLOSE_S)

    def _work(self) -> None:
        try:
            self._lsl = load_pylsl()
            for kind in ("markers", "commands"):
                self._streams[kind] = self._open(kind, "Markers", (kind,), 0.0, "string")
            while not self._closing:
                self._wake.wait()
                self._wake.clear()
                while self._queue:
                    self._send(self._queue.popleft())
        except Exception as error:  # the robot matters more than its outlet
            cause = str(error) if isinstance(error, InputError) else f"It failed with {error!r}."
            self.trouble = f"The LSL outlet is not sending. {cause}"
            _log.warning("%s", self.trouble)
        finally:
            self._streams.clear()

    def _send(self, event: Event) -> None:
        ahead_s = self._lsl.local_clock() - self._clock()
        match event:
            case Decoding(channels, options):
                if self._layout != (channels, options.rate_hz):  # else its readers stay connected
                    self._layout = channels, options.rate_hz
                    self._streams["eeg"] = self._open("eeg", "EEG", *self._layout, "float32")
            case Samples(uv, start, time_s) if self._layout:
                self._offset_s = time_s - (start + uv.shape[1] - 1) / self._layout[1]
                self._streams["eeg"].push_chunk(uv.T, time_s + ahead_s)
            case Marker(t, label):
                self._streams["markers"].push_sample([label], t + self._offset_s + ahead_s)
            case Intent(command, time_s):
                self._streams["commands"].push_sample([command], time_s + ahead_s)

    def _open(
        self, kind: str, type_: str, labels: tuple[str, ...], rate_hz: float, format_: str
    ) -> Any:
        name = f"{self.config.name}-{kind}"
        source_id = f"{OWN_SOURCE}{socket.gethostname()}/{name}"
        info = self._lsl.StreamInfo(name, type_, len(labels), rate_hz, format_, source_id)
        info.set_channel_labels(list(labels))
        if rate_hz:
            info.set_channel_types(type_)
            info.set_channel_units("microvolts")
        return self._lsl.StreamOutlet(info, max_buffered=_BUFFER_S)
