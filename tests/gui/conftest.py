import pytest


@pytest.fixture
def desk(qtbot, openbell_desk):
    """The driver. Through pytest-qt, a Qt warning or an exception in a slot fails the test."""
    yield openbell_desk
    trouble = openbell_desk.window.desk.failure if openbell_desk.is_open else None
    assert trouble is None or trouble.saving, trouble
