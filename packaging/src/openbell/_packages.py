"""Openbell's `console` and `emulator` can be imported in a project that has modules of those names.

The project keeps the names. Openbell's modules are imported while the project's are set aside, and afterwards only
their dotted names, such as `emulator.market`, stay in `sys.modules`.
"""

import pkgutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from types import ModuleType

_HERE = Path(__file__).resolve().parent
_HOME = _HERE.parents[2] if _HERE.parts[-3:-1] == ("packaging", "src") else _HERE.parent
"""This folder holds the two packages. It is a checkout's root, or where the wheel was installed."""
_NOT_NEEDED_AFTERWARDS = ("console.cli",)
_ours: dict[str, ModuleType] = {}


class NameClash(ImportError):
    pass


def _rival(name: str) -> ModuleSpec | None:
    """Find what importing this name gives, unless that is Openbell's package."""
    module = sys.modules.get(name)
    spec = find_spec(name) if module is None else getattr(module, "__spec__", None) or ModuleSpec(name, None)
    if spec is None or (spec.origin and Path(spec.origin).resolve().parent == _HOME / name):
        return None
    return spec if (_HOME / name / "__init__.py").is_file() else None


def _take_out(packages: dict[str, ModuleSpec]) -> dict[str, ModuleType]:
    return {name: sys.modules.pop(name) for name in list(sys.modules) if name.partition(".")[0] in packages}


def _load(name: str) -> None:
    spec = PathFinder.find_spec(name, [str(_HOME)])
    assert spec is not None and spec.loader is not None
    sys.modules[name] = module = module_from_spec(spec)
    spec.loader.exec_module(module)


@contextmanager
def own_packages(*names: str) -> Iterator[None]:
    """In the block, these names import Openbell's packages. Raises a NameClash if both cannot be used at once."""
    rivals = {name: spec for name in names if (spec := _rival(name))}
    theirs = {name: module for name, module in _take_out(rivals).items() if module is not _ours.get(name)}
    sys.modules.update({name: module for name, module in _ours.items() if name.partition(".")[0] in rivals})
    try:
        for name in rivals:
            if name not in sys.modules:
                _load(name)
        yield
    finally:
        used = _take_out(rivals)
        _ours.update(used)
        needed = {name for name in used if "." in name and not name.startswith(_NOT_NEEDED_AFTERWARDS)}
        clashes = [
            (f"{name}.{inner.name}", folder)
            for name, spec in rivals.items()
            for folder in spec.submodule_search_locations or ()
            for inner in pkgutil.iter_modules([folder])
            if f"{name}.{inner.name}" in needed
        ]
        sys.modules.update({name: used[name] for name in needed if not clashes} | theirs)
    if clashes:
        name, folder = clashes[0]
        raise NameClash(
            f"Openbell needs its own module {name}, and the package {folder} has one of the same name. Rename that "
            "module or its package, or run these tests without that package on sys.path."
        )
