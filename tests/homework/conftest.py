import pytest

from viewer.files.isolated import Worker
from viewer.homework.check_shaders import check_shaders
from viewer.homework.running.sources import read_shaders


@pytest.fixture(scope="session")
def worker():
    with Worker() as shared:
        yield shared


@pytest.fixture
def check(worker):
    return lambda paths, **asked: check_shaders(worker, read_shaders(*paths), asked).verdict
