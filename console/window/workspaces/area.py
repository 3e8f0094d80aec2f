"""The area under the strips shows one workspace at a time, and remembers how the user has rearranged each."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from zlib import crc32

from PySide6.QtCore import QChildEvent, QEvent, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QMainWindow, QTabBar, QTabWidget, QWidget

from console.desk.desk import Desk
from console.desk.user.profile import SavedWorkspace
from console.panels.base.panel import Panel
from console.widgets.controls import named
from console.window.panel_set import HoldsPanels, PanelSet
from console.window.workspaces import plans
from console.window.workspaces.docks import Dock
from console.window.workspaces.plans import STANDARD, Plan, Room, Stack
from emulator.model.errors import InputError

_LAYOUT_VERSION = 2
_AREA = Qt.DockWidgetArea.LeftDockWidgetArea
_WIDE_FROM = 120  # Lines of text.
_FEW_CLASSES = 12
_LONGEST_NAME = 40


def _checksum(state: bytes) -> bytes:
    return crc32(state).to_bytes(4, "big")


class Workspaces(HoldsPanels, QMainWindow):
    """A workspace's key is a standard one's name in `plans`, or the name that the user gave to their own."""

    switched = Signal()
    """Another workspace is in sight, or the list of them has changed."""
    laid_out = Signal()

    def __init__(self, parent: QWidget, desk: Desk, panels: PanelSet) -> None:
        super().__init__(parent, Qt.WindowType.Widget)
        self.setWindowFlags(Qt.WindowType.Widget)
        named(self, "workspace", "Workspace")
        self.setDockOptions(QMainWindow.DockOption.AllowNestedDocks | QMainWindow.DockOption.AllowTabbedDocks)
        self.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self._desk, self._preferences = desk, desk.profile.preferences
        self.docks: dict[str, Dock] = {}
        self.current = self._preferences.workspace if self._exists(self._preferences.workspace) else "opening"
        self._plan: Plan | None = None
        """This is the plan in force, or None once the user has rearranged the panels."""
        self._guests: list[Dock] = []
        self._started = self._busy = False
        self._before_drag = b""
        self.panels = panels
        panels.for_each(self._place)

    def add(self, kind: type[Panel], make: Callable[[], Panel] | None = None) -> None:
        """Declare a panel, as `PanelSet.add` does, and give it a dock."""
        self.panels.add(kind, make)
        self.docks[kind.name] = dock = Dock(self, self.panels, kind)
        dock.visibilityChanged.connect(partial(self._sight_changed, dock))
        dock.dockLocationChanged.connect(self._moved_by_user)
        dock.topLevelChanged.connect(self._moved_by_user)
        dock.closed.connect(self._closed_by_user)

    def _place(self, panel: Panel) -> None:
        if panel.name in self.docks:
            self.docks[panel.name].hold(panel)

    def _sight_changed(self, dock: Dock, _visible: bool) -> None:
        """Refresh a panel that comes into sight, except during an arrangement, when every dock is briefly in sight."""
        if not self._busy and dock.in_sight:
            dock.panel.refresh()

    # Choosing

    @property
    def own(self) -> list[str]:
        return [key for key in self._preferences.workspaces if key not in STANDARD]

    def _exists(self, key: str) -> bool:
        return key in STANDARD or key in self._preferences.workspaces

    def start(self) -> None:
        """Lay the workspace out for the first time, once the window has its size."""
        self._started = True
        self._lay_out()

    def choose(self, key: str) -> None:
        if key != self.current:
            self.keep()
            self._enter(key)
        self.switched.emit()

    def _enter(self, key: str) -> None:
        self.current = self._preferences.workspace = key
        self._lay_out()
        self._desk.profile.save()
        self.switched.emit()

    def call_up(self, name: str) -> None:
        """Bring a panel forward. If the workspace lacks it, it joins the shelf until the workspace is left."""
        dock = self.docks[name]
        if dock.in_sight and not dock.isFloating():
            return
        self.panels.of(dock.kind)  # Qt makes room for a dock by what it holds.
        with self._arranging():
            if dock.isHidden() and not dock.isFloating():
                if (shelf := self._shelf()) is None:
                    self.addDockWidget(_AREA, dock)
                else:
                    self.tabifyDockWidget(shelf, dock)
                self._guests.append(dock)
            dock.show()
            dock.raise_()

    def present(self, name: str) -> None:
        """Bring a panel forward, going first to its standard workspace if the present one lacks it."""
        home = plans.home_of(name)
        if self.docks[name].isHidden() and home:
            self.choose(next(key for key, standard in STANDARD.items() if standard.title == home))
        self.call_up(name)

    def put_away(self, name: str) -> None:
        """Hide a panel until it is called up, or the workspace is laid out again."""
        with self._arranging():
            self.docks[name].hide()

    def enlarge(self, name: str) -> None:
        """In a standard plan, give a panel the height for all its rows, from the tallest in its column."""
        dock = self.docks[name]
        if self._plan is not None and (lacking := dock.panel.full_height() - dock.panel.height()) > 0:
            others = [each for each in self.docks.values() if each.in_sight and each.x() == dock.x() and each != dock]
            others.sort(key=Dock.height, reverse=True)
            heights = [each.height() - lacking * (each is others[0]) for each in others]
            with self._arranging():
                self.resizeDocks([dock, *others], [dock.height() + lacking, *heights], Qt.Orientation.Vertical)

    def _shelf(self) -> Dock | None:
        """Return the dock that called-up panels join: the plan's shelf, else the largest stack or panel."""
        if self._plan is not None and (shelves := [stack for stack in plans.stacks(self._plan) if stack.shelf]):
            return self.docks[shelves[0].names[0]]
        docked = [dock for dock in self.docks.values() if dock.in_sight and not dock.isFloating()]
        return max(
            docked, key=lambda dock: (bool(self.tabifiedDockWidgets(dock)), dock.width() * dock.height()), default=None
        )

    # The user's arrangements

    def _state(self) -> bytes:
        state = bytes(self.saveState(_LAYOUT_VERSION).data())
        return _checksum(state) + state

    def _restore(self, kept: bytes) -> bool:
        """Restore an arrangement if its checksum holds. Qt would accept a damaged one, and be left in disorder."""
        checksum, state = kept[:4], kept[4:]
        restored = checksum == _checksum(state) and self.restoreState(state, _LAYOUT_VERSION)
        return restored and any(not dock.isHidden() for dock in self.docks.values())

    def _moved_by_user(self) -> None:
        """Treat the arrangement as the user's own from now on, with any panels that were called up."""
        if self._started and not self._busy:
            self._plan, self._guests = None, []

    def _closed_by_user(self) -> None:
        if self.sender() not in self._guests:
            self._moved_by_user()

    def keep(self) -> None:
        """Note the arrangement in the preferences, if it is the user's."""
        if self._started and self._plan is None:
            with self._arranging():
                for dock in self._guests:
                    self._take_out(dock)
            self._guests = []
            saved = self._preferences.workspaces.setdefault(self.current, SavedWorkspace())
            saved.latest = self._state()

    def reset(self) -> None:
        """Go back to the standard plan, or to the user's own workspace as they saved it."""
        if self.current in STANDARD:
            self._preferences.workspaces.pop(self.current, None)
        else:
            self._preferences.workspaces[self.current].latest = b""
        self._enter(self.current)

    def _checked(self, name: str) -> str:
        name = " ".join(name.split())
        if not 0 < len(name) <= _LONGEST_NAME:
            raise InputError(f"Give it a name of 1 to {_LONGEST_NAME} characters.")
        if name.casefold() in STANDARD:
            raise InputError(f"“{name}” is a standard workspace. Give yours another name.")
        if name != self.current and name in self.own:
            raise InputError(f"You already have a workspace named “{name}”.")
        return name

    def save_as(self, name: str) -> None:
        """Save what is in sight as a workspace of the user's own."""
        name, state = self._checked(name), self._state()
        self.keep()
        self._preferences.workspaces[name] = SavedWorkspace(saved=state)
        self._enter(name)

    def rename(self, name: str) -> None:
        self.require_own("renamed")
        name = self._checked(name)
        self.keep()
        self._preferences.workspaces[name] = self._preferences.workspaces.pop(self.current)
        self._enter(name)

    def delete(self) -> None:
        self.require_own("deleted")
        del self._preferences.workspaces[self.current]
        self._enter("opening")

    def require_own(self, done: str) -> None:
        if self.current in STANDARD:
            raise InputError(f"A standard workspace cannot be {done}. Go to one of your own first.")

    # Laying out

    @contextmanager
    def _arranging(self) -> Iterator[None]:
        """Move docks without counting it as the user's doing, and then refresh the panels that came into sight."""
        was, self._busy = self._busy, True
        unseen = [dock for dock in self.docks.values() if not dock.in_sight]
        try:
            yield
            if layout := self.layout():
                layout.activate()
        finally:
            self._busy = was
        for dock in unseen:
            if dock.in_sight and not was:
                dock.panel.refresh()
                if layout := dock.panel.layout():
                    layout.activate()  # Until then, the height that it asks for is the one from before the refresh.

    def _standard_plan(self) -> Plan:
        room = Room(
            self.width() >= _WIDE_FROM * self.fontMetrics().height(), len(self._desk.view.classes) > _FEW_CLASSES
        )
        plan = plans.only(STANDARD.get(self.current, STANDARD["opening"]).plan(room), self.docks)
        assert plan is not None
        return plan

    def _lay_out(self) -> None:
        """Lay out the saved arrangement, or the standard one if that cannot be read or shows nothing."""
        if not self._started:
            return
        saved = self._preferences.workspaces.get(self.current, SavedWorkspace())
        with self._arranging():
            self._clear()
            if not self._restore(saved.latest or saved.saved):
                self._plan = self._standard_plan()
                self._build(self._plan)
            for dock in self.docks.values():
                dock.fit_frame()
        self._size()

    def _clear(self) -> None:
        self._plan, self._guests = None, []
        for dock in self.docks.values():
            self._take_out(dock)

    def _take_out(self, dock: Dock) -> None:
        """Hide a dock before removing it, or Qt would keep its place and save it as shown."""
        if dock.isFloating():
            dock.setFloating(False)
        dock.hide()
        self.removeDockWidget(dock)

    def _build(self, plan: Plan) -> None:
        def first(part: Plan) -> Dock:
            return self.docks[next(plans.stacks(part)).names[0]]

        def divide(part: Plan) -> None:
            if not isinstance(part, Stack):
                way = Qt.Orientation.Horizontal if part.across else Qt.Orientation.Vertical
                for one, following in pairwise(part.parts):
                    self.splitDockWidget(first(one), first(following), way)
                for each in part.parts:
                    divide(each)

        self.addDockWidget(_AREA, first(plan))
        divide(plan)
        for stack in plans.stacks(plan):
            for name in stack.names[1:]:
                self.tabifyDockWidget(first(stack), self.docks[name])
            for name in stack.names:
                self.docks[name].show()
            first(stack).raise_()

    def _size(self) -> None:
        if self._plan is not None:
            sizes = list(plans.measure(self._plan, self.width(), self.height(), self._height_needed))
            docks = [self.docks[stack.names[0]] for stack, _, _ in sizes]
            with self._arranging():
                self.resizeDocks(docks, [width for _, width, _ in sizes], Qt.Orientation.Horizontal)
                self.resizeDocks(docks, [height for _, _, height in sizes], Qt.Orientation.Vertical)
        self.laid_out.emit()

    def _height_needed(self, stack: Stack, room: int) -> int:
        frame = (self.fontMetrics().height() + 10) * (len(stack.names) > 1) + 4
        return max(self.docks[name].panel.height_within(room - frame) for name in stack.names) + frame

    def refit(self) -> None:
        """Fit a standard plan to the window, the text and the market. The user's own arrangement is left alone."""
        if self._plan is not None and self._plan != self._standard_plan():
            self._lay_out()
        elif self._started:
            self._size()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if not self._busy:
            self.refit()

    def event(self, event: QEvent) -> bool:
        """Notice a dragged divider, for which Qt has no signal."""
        if event.type() == QEvent.Type.MouseButtonPress:
            self._before_drag = self._state()
        handled = super().event(event)
        if event.type() == QEvent.Type.MouseButtonRelease and handled and self._before_drag != self._state():
            self._moved_by_user()
        return handled

    def childEvent(self, event: QChildEvent) -> None:
        """Name the tab bar that Qt makes for each stack of docks."""
        if event.polished() and isinstance(tabs := event.child(), QTabBar) and not tabs.objectName():
            number = sum(each.objectName().startswith("panel_tabs") for each in self.children())
            named(tabs, f"panel_tabs_{number}", "Panels")
        super().childEvent(event)
