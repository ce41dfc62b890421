import pytest

from chaincast.data import ReadOptions, load


@pytest.fixture
def write(tmp_path):
    """Put text or bytes in a file, and return its path."""

    def write(content, name="sample.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read(write):
    """Load text or bytes as a file, untransformed unless asked otherwise."""

    def read(content, **options):
        return load(write(content), ReadOptions(**{"transform": "none", **options}))

    return read
