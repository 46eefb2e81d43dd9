from pathlib import Path

import pytest

from ahsync.domain.garbage import collect_rarely

SHARED = Path(__file__).resolve().parents[2] / "shared"


def pytest_collection_finish():
    """Or each search for garbage would go through every library and test that was loaded."""
    collect_rarely()


@pytest.fixture(scope="session")
def shared():
    """The folder of real data beside the checkout. It is other people's, so it is not committed."""
    if not (SHARED / "cases").is_dir():
        pytest.skip("the real data in ../shared is absent")
    return SHARED
