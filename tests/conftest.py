from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of real data beside the checkout. It is other people's, so it is not committed."""
    if not (SHARED / "cases").is_dir():
        pytest.skip("the real data in ../shared is absent")
    return SHARED
