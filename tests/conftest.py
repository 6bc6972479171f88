import gc
import os

from hypothesis import HealthCheck, settings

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


def pytest_collection_finish():
    gc.freeze()  # or each full collection would walk through all those libraries
