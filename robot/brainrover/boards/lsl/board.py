"""An LSL stream as a Board. Like a Ganglion, one that is taken is kept to."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from brainrover.boards.lsl.description import choose_rows, read_channels, uv_per_unit
from brainrover.boards.lsl.timing import Timing
from brainrover.config.eeg import EegConfig
from brainrover.core.clock import Clock
from brainrover.core.errors import InputError
from brainrover.eeg.assembler import Batch
from brainrover.eeg.liblsl import OWN_SOURCE, load_pylsl
from brainrover.eeg.live import POLL_S, Closing

log = logging.getLogger(__name__)

SEARCH_S = 1.0
_ANSWER_S = 2.5
_BUFFER_S = 2
_SLOWEST_HZ, _FASTEST_HZ = 100, 4096
_START = "Start the stream in the headset's own program, on this computer or this network."


class Stream(NamedTuple):
    """What stays the same when the program that sends it is started again."""

    name: str
    host: str
    source_id: str

    def __str__(self) -> str:
        return f"{self.name}@{self.host}" + (f" (id {self.source_id})" if self.source_id else "")


class LslBoard:
    rate_hz = 250.0  # until its stream is found
    has_impedance = False

    def __init__(self, config: EegConfig, clock: Clock) -> None:
        self.inputs = len(config.channels)  # checked against the stream, once there is one
        self._config, self._clock, self._lsl = config, clock, load_pylsl()
        self.sought = f"the LSL stream {config.stream}" if config.stream else "an LSL stream of EEG"
        self._taken: Stream | None = None
        self._seen: set[Stream] = set()

    def connect(self, stop: threading.Event) -> "LslConnection":
        heard = [(_identify(info), info) for info in self._lsl.resolve_streams(SEARCH_S)]
        if stop.is_set():
            raise Closing
        stream, info = self._choose(heard)
        self._check(stream, info)
        connection = LslConnection(self._lsl, stream, info, self._config, self._clock)
        if self._taken is None and not self._config.stream:
            log.warning(
                'Using the only EEG stream, %s. If it is yours, set [eeg] stream = "%s".',
                *(stream, stream.source_id or stream.name),
            )
        self._taken, self.rate_hz = stream, float(info.nominal_srate())
        return connection

    def _choose(self, heard: list[tuple[Stream, Any]]) -> tuple[Stream, Any]:
        """Once two have been heard, the one that remains may well be the stranger's."""
        fitting = [(stream, info) for stream, info in heard if self._fits(stream, info)]
        self._seen |= {stream for stream, _ in fitting}
        if len(fitting) > 1 or len(self._seen) > 1:
            raise InputError(
                f"Several LSL streams would do: {', '.join(sorted(map(str, self._seen)))}. Set "
                "[eeg] stream to the id or the NAME@HOST of yours, and restart."
            )
        if not fitting:
            wanted = self._taken or self._config.stream or "of the type EEG"
            others = ", ".join(sorted(str(stream) for stream, _ in heard)[:8])
            hint = f" To use one of {others}, set [eeg] stream, and restart." if others else ""
            raise InputError(f"No LSL stream {wanted} is found. {_START}{hint}")
        return fitting[0]

    def _fits(self, stream: Stream, info: Any) -> bool:
        if self._taken:
            return stream == self._taken
        if name := self._config.stream:
            return name in (stream.name, stream.source_id, f"{stream.name}@{stream.host}")
        return info.type().casefold() == "eeg" and not stream.source_id.startswith(OWN_SOURCE)

    def _check(self, stream: Stream, info: Any) -> None:
        rate_hz = info.nominal_srate()
        is_text = info.channel_format() == self._lsl.cf_string
        if is_text or not _SLOWEST_HZ <= rate_hz <= _FASTEST_HZ:
            raise InputError(
                f"{stream} is not raw EEG at {_SLOWEST_HZ} to {_FASTEST_HZ} Hz: it has "
                f"{'text' if is_text else 'numbers'} at {rate_hz:g} Hz. Change [eeg] stream."
            )
        if self._taken and rate_hz != self.rate_hz:
            raise InputError(
                f"{stream} came back at {rate_hz:g} Hz, and was at {self.rate_hz:g} Hz. "
                "Set it back, or restart brainrover."
            )


class LslConnection:
    def __init__(
        self, lsl: Any, stream: Stream, info: Any, config: EegConfig, clock: Clock
    ) -> None:
        self.name = f"the LSL stream {stream}"
        self._lsl, self._clock, self._timing = lsl, clock, Timing(info.nominal_srate())
        # liblsl's own recovery would hide the gap, and could take another stream of the same id.
        self._inlet = lsl.StreamInlet(info, max_buflen=_BUFFER_S, recover=False)
        with self._reachable():
            channels = read_channels(self._inlet.info(_ANSWER_S))
            where = f"The LSL stream {stream}"
            self._rows = choose_rows(channels, config.channels, where)
            scales = [config.scale_uv or uv_per_unit(channels[row], where) for row in self._rows]
            self._inlet.time_correction(_ANSWER_S)  # only the first takes time
        self._scales = np.array(scales)[:, None]

    def start(self, impedance: bool) -> None:
        with self._reachable():
            self._inlet.open_stream(_ANSWER_S)

    def receive(self) -> list[Batch]:
        with self._reachable():
            values, stamps_s = self._inlet.pull_chunk(POLL_S, min_samples=1, as_numpy=True)
            if not len(stamps_s):
                return []
            behind_s = self._inlet.time_correction(_ANSWER_S)  # the sender's clock, against ours
        uv = values.T[self._rows] * self._scales
        uv[:, ~np.isfinite(uv).all(axis=0)] = np.nan
        return self._timing.cut(uv, stamps_s, self._lsl.local_clock() - behind_s, self._clock())

    def close(self) -> None:
        self._inlet.close_stream()
        del self._inlet

    @contextmanager
    def _reachable(self) -> Iterator[None]:
        try:
            yield
        except (self._lsl.util.LostError, self._lsl.util.TimeoutError) as error:
            raise InputError(
                f"Contact with {self.name} is lost. Check the program that sends it, and that no "
                "firewall is in the way."
            ) from error


def _identify(info: Any) -> Stream:
    """Anything on the network may choose its own name, so only printable text is kept."""
    texts = info.name(), info.hostname(), info.source_id()
    return Stream(*("".join(filter(str.isprintable, text))[:100] for text in texts))
