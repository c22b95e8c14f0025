import pytest

from cap_datasets.inputs import read_input
from cap_datasets.options import Options


@pytest.fixture
def read(tmp_path):
    """read(content, **options) saves text or bytes as a file and gives its stream."""

    def read(content, name="data.txt", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_input(path, Options(**options))

    return read
