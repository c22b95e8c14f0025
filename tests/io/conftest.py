import pytest

from cap.io.base.options import Options
from cap.io.inputs import read_input


@pytest.fixture
def read(tmp_path):
    """read(content, **options) saves text or bytes as a file and gives its stream."""

    def read(content, name="data.txt", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_input(path, Options(**options))

    return read
