import pytest

import cupcap as cc


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a mesh file of the given name."""

    def read(name, data, **options):
        path = tmp_path / name
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return cc.read_mesh(path, **options)

    return read
