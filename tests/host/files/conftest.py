import pytest

from brainrover_host.files import ReadingOptions, read_as_saved
from tests.host.files import writers as w


@pytest.fixture
def read_table(tmp_path):
    """Saves columns, given by name or as a list with no names, and reads them."""

    def reading(columns, separator=",", **options):
        path = w.save(tmp_path / "take.csv", w.table_lines(columns, separator))
        return read_as_saved([path], ReadingOptions(**options))[0]

    return reading
