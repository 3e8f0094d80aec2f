"""Fields and tables tell the panel that they stand in when the user touches them or presses Enter."""

from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtWidgets import QWidget


class Form(QWidget):
    entering = False
    """This is set during a command that Enter in a field or a cell set off, so that Enter there would repeat it."""

    def touched(self) -> None:
        """The user has changed a field, or what is selected in a table."""


def form_of(widget: QWidget) -> Form | None:
    parent = widget.parentWidget()
    while parent is not None and not isinstance(parent, Form):
        parent = parent.parentWidget()
    return parent


def touch(widget: QWidget) -> None:
    if form := form_of(widget):
        form.touched()


@contextmanager
def entering(widget: QWidget) -> Iterator[None]:
    if (form := form_of(widget)) is None:
        yield
        return
    form.entering = True
    try:
        yield
    finally:
        form.entering = False
