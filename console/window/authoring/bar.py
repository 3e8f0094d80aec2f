"""The inspector and the recorder share this bar under the workspace."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt

from console.widgets.controls import Label, Line, button, holder, row
from console.window.strips.strip import Strip

_BUTTONS = {
    "check": ("Check…", "Point at something, and the test will assert what it displays."),
    "done": ("Done", "Stop pointing (Escape)."),
    "save": ("Stop and save…", "End the test with assertions on the outcome, and write it to a file."),
    "discard": ("Discard", "End the recording, and keep nothing."),
}


class AuthoringBar(Strip):
    def __init__(self, acts: Mapping[str, Callable[[], object]]) -> None:
        mode, line = Label(name="authoring_mode", strong=True), Line(name="authoring_line")
        buttons = {name: button(f"authoring_{name}", text, acts[name], tip) for name, (text, tip) in _BUTTONS.items()}
        super().__init__("authoring_bar", holder(row(mode, line, *buttons.values(), margin=1)), 1.2)
        self.mode, self.line, self._buttons = mode, line, buttons
        for each in buttons.values():
            each.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # A cell's editor would close on losing the keyboard.

    def offer(self, mode: str, tone: str, *buttons: str) -> None:
        self.mode.say(mode, tone)
        for name, each in self._buttons.items():
            each.setVisible(name in buttons)
        self.show()
