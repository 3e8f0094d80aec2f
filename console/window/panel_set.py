"""A panel's commands exist from the window's start. Its controls are built when they are first needed, and are
destroyed with the session, so that nothing that a panel holds can reach the next one."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, ClassVar, TypeVar

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QDialog, QWidget
from shiboken6 import delete

from console.desk.desk import Desk
from console.panels.base.panel import Panel, make_action

P = TypeVar("P", bound=Panel)


class PanelSet(Mapping[str, Panel]):
    """This maps each panel's name to the panel. Looking a panel up builds it, if that has not been done."""

    _names_seen: ClassVar[dict[type[Panel], set[str]]] = {}
    """Earlier searches met these object names in each kind of panel. They only decide where to look first."""

    def __init__(self, window: QWidget, desk: Desk) -> None:
        self._window, self._desk = window, desk
        self.kinds: dict[str, type[Panel]] = {}
        self.built: dict[str, Panel] = {}
        self.owners: dict[str, type[Panel]] = {}
        """This gives the kind of panel that declares each command."""
        self._makers: dict[str, Callable[[], Panel]] = {}
        self._actions: dict[str, QAction] = {}
        self._strips: list[str] = []
        self._setups: list[Callable[[Panel], object]] = []
        # These are connected before the window's refresh, so a panel hears first however late it is built.
        desk.selection.moved.connect(partial(self._tell, lambda panel: panel.selection_moved()))
        desk.changed.connect(partial(self._tell, lambda panel: panel.notes.check()))
        desk.moment_changed.connect(partial(self._tell, lambda panel: panel.start_over()))
        desk.replaced.connect(self._start_strips_over)

    def _tell(self, news: Callable[[Panel], object]) -> None:
        for panel in list(self.built.values()):
            news(panel)

    def add(self, kind: type[P], make: Callable[[], P] | None = None) -> None:
        """Declare a panel and make its commands' actions. Give `make` if the panel needs more than the desk."""
        self.kinds[kind.name], self._makers[kind.name] = kind, make or partial(kind, self._desk)
        for name, command in kind.commands.items():
            self.owners[name] = kind
            self._actions[name] = make_action(self._window, name, command.text, command.keys, partial(self._run, name))

    def add_strip(self, kind: type[P], make: Callable[[], P] | None = None) -> P:
        """Build a part of the window's frame, which lasts as long as the window."""
        self.add(kind, make)
        self._strips.append(kind.name)
        return self.of(kind)

    def _start_strips_over(self) -> None:
        for name in self._strips:
            self[name].start_over()

    def discard(self) -> None:
        """Destroy every panel but the strips. That is done at once, so that none hears of the next session."""
        for panel in [self.built.pop(name) for name in list(self.built) if name not in self._strips]:
            delete(panel)

    def _run(self, command: str) -> None:
        self.of(self.owners[command]).run(command)

    def for_each(self, setup: Callable[[Panel], object]) -> None:
        """Call `setup` on every panel that has been built, and on each of the others when it is."""
        self._setups.append(setup)
        self._tell(setup)

    def of(self, kind: type[P]) -> P:
        panel = self[kind.name]
        assert isinstance(panel, kind)
        return panel

    def __getitem__(self, name: str) -> Panel:
        if name not in self.built:
            self.built[name] = panel = self._makers[name]()
            panel.take_actions(self._actions)
            for setup in self._setups:
                setup(panel)
        return self.built[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.kinds)

    def __len__(self) -> int:
        return len(self.kinds)

    def build_holder(self, object_name: str) -> None:
        """Build panels, the likeliest first, until one has an object of this name. With no name, build them all."""

        def unlikeliness(kind: type[Panel]) -> tuple[bool, bool, bool]:
            seen = self._names_seen.get(kind, set())
            known = object_name in seen or object_name in kind.commands
            return not known, bool(seen), not object_name.startswith(kind.name)

        for kind in sorted((each for each in self.kinds.values() if each.name not in self.built), key=unlikeliness):
            panel = self.of(kind)
            if object_name:
                self._names_seen[kind] = {each.objectName() for each in (panel, *panel.findChildren(QWidget))}
                if object_name in self._names_seen[kind]:
                    return


class HoldsPanels:
    """Qt's searches among this widget's descendants also reach the panels that have not been built, by building them.
    To search only what exists, call `QObject.findChild` or `QObject.findChildren`."""

    panels: PanelSet

    def findChild(self: Any, kind: type[QObject], *terms: Any, **named_terms: Any) -> Any:
        self._build_for(kind, [*terms, *named_terms.values()])
        return QObject.findChild(self, kind, *terms, **named_terms)

    def findChildren(self: Any, kind: type[QObject], *terms: Any, **named_terms: Any) -> Any:
        self._build_for(kind, [*terms, *named_terms.values()])
        return QObject.findChildren(self, kind, *terms, **named_terms)

    def _build_for(self: Any, kind: type[QObject], terms: list[object]) -> None:
        """Building a panel adds no command, no dialog and no direct child, so a search for those builds nothing."""
        if issubclass(kind, QAction | QDialog) or Qt.FindChildOption.FindDirectChildrenOnly in terms:
            return
        name = next((term for term in terms if isinstance(term, str)), "")
        if not name or QObject.findChild(self, kind, name) is None:
            self.panels.build_holder(name)
