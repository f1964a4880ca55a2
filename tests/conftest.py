"""Settings and fixtures for all tests."""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parent.parent


def pytest_runtest_setup(item):
    if item.get_closest_marker("slow") and os.environ.get("LOGICPREF_TEST_SLOW") != "1":
        pytest.skip("slow: set LOGICPREF_TEST_SLOW=1 to run it")


@pytest.fixture(scope="session")
def shared():
    """The folder of public data and independent answers beside the checkout."""
    folder = ROOT.parent / "shared"
    if not (folder / "cases").is_dir():
        pytest.skip("the reference data in ../shared is absent")
    return folder


def pytest_make_parametrize_id(val):
    """Packed files hold the time, and every worker must collect the same names."""
    return "bytes" if isinstance(val, bytes) else None
