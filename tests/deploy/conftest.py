import sys
from contextlib import closing

import pytest

from tests.deploy.bench_pi import BenchPi
from tests.deploy.laptop import Laptop
from tests.hil.toolchain import need_avr
from tests.needs import missing


@pytest.fixture
def pi(tmp_path_factory):
    if sys.platform != "linux":
        missing("Linux, to play the Pi,")
    need_avr()
    # A short path, since it goes into the first line of a script.
    with closing(BenchPi(tmp_path_factory.mktemp("bench"))) as pi:
        yield pi


@pytest.fixture
def laptop(pi, tmp_path_factory):
    """Makes a laptop that can reach `pi`."""
    return lambda **options: Laptop(tmp_path_factory.mktemp("laptop"), pi.login.path, **options)
