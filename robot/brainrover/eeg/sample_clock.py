"""When each sample was taken, from when samples arrive.

A radio delivers in bursts, so a sample can be late by any amount but never early. The earliest
arrivals therefore trace the board's own clock, and a line under them gives its rate and offset.
The shortest delay of the link cannot be seen from here, and stays as a constant offset.
"""

from collections import deque

_RATE_MEMORY_S = 120
_RATE_SETTLED_S = 30  # a fit this long replaces any from before an outage
_RATE_FROM_S = 2
_OFFSET_MEMORY_S = 3
_MAX_DRIFT = 0.02  # a Ganglion with firmware 3 is 0.005 slow: it drops one sample in 201

_Point = tuple[float, float]  # stream time, and arrival time less stream time


class SampleClock:
    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._earliest: deque[_Point] = deque(maxlen=_RATE_MEMORY_S)  # of each second of stream
        self._drift = 0.0
        self._fitted_s = _RATE_FROM_S

    def observe(self, index: int, arrival_s: float) -> None:
        """The sample with this stream index had arrived by this time."""
        t = index / self._rate_hz
        point = (t, arrival_s - t)
        if not self._earliest or int(t) != int(self._earliest[-1][0]):
            self._fit_drift()
            self._earliest.append(point)
        elif self._offset_s(point) < self._offset_s(self._earliest[-1]):
            self._earliest[-1] = point

    def time_of(self, index: int) -> float:
        """For the sample last observed, this is never later than its arrival."""
        count = min(len(self._earliest), _OFFSET_MEMORY_S)
        offset_s = min(self._offset_s(self._earliest[-1 - back]) for back in range(count))
        return offset_s + index / self._rate_hz * (1 + self._drift)

    def restart(self) -> None:
        """Indices no longer follow from the earlier ones. The board's rate is remembered."""
        self._earliest.clear()

    def _offset_s(self, point: _Point) -> float:
        return point[1] - self._drift * point[0]

    def _fit_drift(self) -> None:
        """The slope of the lower convex hull at its middle: late points cannot pull on it."""
        if len(self._earliest) <= self._fitted_s:
            return
        self._fitted_s = min(len(self._earliest), _RATE_SETTLED_S)
        hull: list[_Point] = []
        for point in self._earliest:
            while len(hull) > 1 and _slope(hull[-2], hull[-1]) >= _slope(hull[-1], point):
                hull.pop()
            hull.append(point)
        middle_t = (hull[0][0] + hull[-1][0]) / 2
        after = next(i for i, point in enumerate(hull) if point[0] > middle_t)
        drift = _slope(hull[after - 1], hull[after])
        if abs(drift) <= _MAX_DRIFT:
            self._drift = drift


def _slope(a: _Point, b: _Point) -> float:
    return (b[1] - a[1]) / (b[0] - a[0])
