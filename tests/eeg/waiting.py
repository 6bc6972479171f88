"""Waiting on what an EEG source gives."""

import numpy as np

from tests.waiting import wait_for


def collect(source, count):
    """The next `count` samples or more, checked to be one stream."""
    stretches = []

    def enough():
        if samples := source.read():
            assert not stretches or samples.start == stretches[-1].start + stretches[-1].uv.shape[1]
            stretches.append(samples)
        return sum(samples.uv.shape[1] for samples in stretches) >= count

    wait_for(enough)
    return np.hstack([samples.uv for samples in stretches])


def wait_for_detail(source, words):
    return wait_for(lambda: words in (status := source.status()).detail and status)


def find_in(signal, uv):
    """Where the first sample of `uv` best fits in `signal`."""
    return int(np.nanargmin(np.abs(signal - uv[:, :1]).sum(axis=0)))
