"""No dialog blocks: the market runs on behind it."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QWidget

from console.widgets.controls import named


class Dialog(QDialog):
    def __init__(self, parent: QWidget, name: str, title: str) -> None:
        super().__init__(parent)
        named(self, name, title)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)


def ask_for_file(
    parent: QWidget, title: str, start: Path, kinds: str, chosen: Callable[[Path], object], *, save: bool = False
) -> None:
    """Ask for a file to open in the folder `start` or, with `save`, for where to save the suggested file `start`."""
    dialog = named(QFileDialog(parent, title, str(start.parent if save else start), kinds), "file_dialog", title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setOption(QFileDialog.Option.DontUseNativeDialog)  # The system's own would not hear the panic key.
    if save:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(start.suffix)
        dialog.selectFile(start.name)
    else:
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.fileSelected.connect(lambda name: chosen(Path(name)))
    dialog.show()
