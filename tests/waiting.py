"""Waiting on threads and processes, with a time-out that a loaded machine does not reach."""

import time


def wait_for(condition, seconds=90):
    deadline_s = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline_s, "timed out"
        time.sleep(0.005)
    return result
