"""What fields and tables tell the panel that they stand in."""

from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtWidgets import QWidget


class Form(QWidget):
    entering = False
    """Whether what is being done was set off by Enter in a field or a cell, so that Enter there would do it again."""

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
