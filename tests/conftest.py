import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def isolated_environment(tmp_path_factory):
    """No test downloads anything, or sees the data and cache of whoever runs it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CHAINCAST_OFFLINE", "1")
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        patch.delenv("CHAINCAST_DATA_DIR", raising=False)
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of providers' files and reference results, which cannot be redistributed."""
    folder = os.environ.get("CHAINCAST_TEST_DATA")
    if not folder:
        pytest.skip("CHAINCAST_TEST_DATA is not set")
    return Path(folder).resolve()
