import gc
import os

from hypothesis import HealthCheck, settings

from tests.quick import is_quick

# The matrices are small, and the suite already runs one worker on each core.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Container images often set this, and each program that a test starts would compile all anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=30,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

gc.set_threshold(20_000)  # importing the libraries makes many objects, and little garbage


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="only the files that `make check` runs")


def pytest_ignore_collect(collection_path, config):
    if config.getoption("--quick") and collection_path.match("test_*.py"):
        return None if is_quick(collection_path) else True
    return None


def pytest_collection_finish():
    gc.freeze()  # or each full collection would walk through all those libraries
