import pytest

from tests.service.bench import Bench


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path / "data")
    yield bench.ready()
    bench.service.close()
