import subprocess
import sys

import pytest

from tests.support.markets import CALL, opened

COUNT = "import sqlite3, sys; db = sqlite3.connect(sys.argv[1]); print(*db.execute(sys.argv[2]).fetchone()); db.close()"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the locks")
def test_a_look_at_the_running_sessions_files_lets_no_other_client_take_its_log(desk):
    def trades_seen_by_another_program():
        return int(subprocess.check_output([sys.executable, "-c", COUNT, path, "SELECT count(*) FROM trades"]))

    path = desk.open(opened()).session_file
    for ending in ("", "-shm", "-wal"):
        path.with_name(path.name + ending).read_bytes()  # As a file dialog does, to tell its type.
    assert trades_seen_by_another_program() == 0
    desk.send_order(CALL, "buy", 5)
    assert trades_seen_by_another_program() == 1
    desk.quit()
    assert list(path.parent.iterdir()) == [path]
