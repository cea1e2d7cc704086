import pytest
from hypothesis import settings

from tests.support import shipped, solved

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def fronts():
    """The main job's result."""
    return solved(shipped())


@pytest.fixture
def write(tmp_path):
    def written(content, name="case.py"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return written
