"""This module is another name for the pytest plugin, which is `pytest_openbell.plugin`."""

import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

pytest_plugins = ["pytest_openbell.plugin"]

if find_spec("pytest_openbell") is None:  # A checkout of which only the root is on the path.
    sys.path.append(str(Path(__file__).resolve().parents[2] / "packaging" / "src"))


def __getattr__(name: str) -> object:
    """Hand out the plugin's names on request. pytest does not see them here, and so does not take each hook twice."""
    plugin = import_module(pytest_plugins[0]) if name == "__all__" or not name.startswith("_") else None
    if plugin is None or name not in ("__all__", *plugin.__all__):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(plugin, name)
