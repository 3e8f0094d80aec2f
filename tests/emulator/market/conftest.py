"""Tests that use the `newest` fixture play the invented markets in the newest edition. Digests hold the older ones."""

import pytest

from emulator.model.editions import NEWEST
from tests.bench.truths import markets


@pytest.fixture
def newest(monkeypatch):
    monkeypatch.setattr(markets, "EDITION", NEWEST)
