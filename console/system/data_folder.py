"""Openbell keeps the user's sessions, preferences and error log in one folder."""

import os
from pathlib import Path

import platformdirs


def data_folder() -> Path:
    return Path(os.environ.get("OPENBELL_HOME") or platformdirs.user_data_dir("openbell", False))
