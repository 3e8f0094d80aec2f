"""The window's shortcuts, as they are on each system."""

import re

from PySide6.QtGui import QAction, QShortcut
from PySide6.QtWidgets import QWidget

from console.system import keys
from tests.support.markets import BARE


def check_every_system(window, monkeypatch):
    """Each command has keys that the system does not take, and that clash with no other's."""
    usual = [each.shortcuts()[-1].toString() for each in window.findChildren(QAction) if each.shortcuts()]
    fixed = {key.toString() for each in window.findChildren(QShortcut) for key in each.keys() if key.count() == 1}  # noqa: SIM118
    assert len(usual) > 150
    for name, taken in keys.RESERVED.items():
        monkeypatch.setattr(keys, "system", lambda name=name: name)
        bound = [keys.bound(each) for each in usual]
        assert [each[-1] for each in bound] == usual
        assert {key for each in bound for key in each[0].split(", ")}.union(fixed) & taken == set(), name
        every = [key for each in bound for key in each]
        assert len(set(every)) == len(every), name
        assert {key.split(", ")[0] for key in every if ", " in key} & set(every) == set(), name


def test_stand_ins_are_free_on_every_system_and_on_macos_they_work_and_are_on_show(desk, monkeypatch):
    monkeypatch.setattr(keys, "system", lambda: "macOS")
    window = desk.open(BARE).window
    for each in ("Shift+F5", "Shift+F5", "Ctrl+Shift+F5", "Ctrl+F5"):
        before = window.desk.clock.speed
        desk.press(each)
        assert (window.desk.clock.speed > before) == (each == "Shift+F5") and window.desk.clock.speed != before
    desk.press("Meta+M, H")
    assert any("halt" in each.lower() for each in desk.broadcasts())
    desk.press("Meta+H, F12")
    assert any("quotes are pulled" in each for each in desk.banners())
    assert "(Control+H, H)" in window.findChild(QWidget, "hedge").toolTip()
    assert [tip for each in window.findChildren(QWidget) if re.search(r"(Ctrl|Alt)[+-]", tip := each.toolTip())] == []
    desk.press("F1")
    listed = {row["keys"] for row in desk.rows("shortcuts_list")}
    assert {"Control+H, H", "Cmd+Shift+F5", "Option+W", "F12"} <= listed and "Cmd+H, H" not in listed
    check_every_system(window, monkeypatch)
