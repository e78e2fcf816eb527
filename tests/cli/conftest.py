from contextlib import contextmanager

import pytest


@pytest.fixture
def files_limited_to():
    """Within files_limited_to(n), the system refuses to write more than n bytes to a file."""
    resource = pytest.importorskip("resource")

    @contextmanager
    def limited(size):
        before = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)

    return limited
