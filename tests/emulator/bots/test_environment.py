import json
import os
import sys
from contextlib import closing

import pytest

from emulator.bots.process import BotProcess, Program


@pytest.mark.parametrize("own_libraries", ["", "own"])
def test_a_bot_gets_none_of_the_bundles_libraries(tmp_path, monkeypatch, own_libraries):
    bundle = str(tmp_path / "_internal")
    monkeypatch.setattr(sys, "_MEIPASS", bundle, raising=False)
    in_the_bundle = {
        "LD_LIBRARY_PATH": os.pathsep.join(filter(None, [bundle, own_libraries])),
        "QT_PLUGIN_PATH": f"{bundle}/PySide6/plugins",
        "_PYI_PARENT_PROCESS_LEVEL": "0",
        "MINE": f"{bundle}-notes",
    }
    for name, value in in_the_bundle.items():
        monkeypatch.setenv(name, value)
    (bot := tmp_path / "bot.py").write_text(
        f"import json, os\nopen({str(tmp_path / 'seen')!r}, 'w').write(json.dumps(dict(os.environ)))"
    )
    with closing(process := BotProcess(Program(str(bot)))):
        process.grace = 30
    seen = json.loads((tmp_path / "seen").read_text())
    assert [seen.get(name) for name in in_the_bundle] == [own_libraries or None, None, None, f"{bundle}-notes"]
    assert in_the_bundle.items() <= os.environ.items()
