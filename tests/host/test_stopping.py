"""What a copy of ca-explorer.sqlite3 alone holds, after the real server has stopped."""

import os
import shutil
import signal
import sys
from contextlib import closing

import psutil
import pytest

from ca_host.config import Config
from ca_host.database import FILE_NAME
from ca_host.store import Store
from tests.serving import Visitor, answers, served
from tests.support import as_csv, structured_counts

# The run of the tests may itself be under nohup, which its children would inherit.
AT_A_TERMINAL = "import signal, sys, ca_cli; signal.signal(signal.SIGHUP, signal.SIG_DFL); "
SERVE = [sys.executable, "-c", f"{AT_A_TERMINAL}ca_cli.main([])"]
GUNICORN = [sys.executable, "-m", "gunicorn", "app:server"]
THREADED = f"{AT_A_TERMINAL}sys.modules['gunicorn'] = None; ca_cli.main([])"


def copy_of_the_file(folder, tmp_path):
    (tmp_path / "copy").mkdir()
    shutil.copy(folder / FILE_NAME, tmp_path / "copy")
    return closing(Store(Config(data_dir=tmp_path / "copy")))


@pytest.mark.parametrize(
    ("command", "stop"),
    [
        (SERVE, signal.SIGINT),
        (SERVE, signal.SIGHUP),
        (GUNICORN, signal.SIGTERM),
        ([sys.executable, "-c", THREADED], signal.SIGHUP),
        ([sys.executable, "-c", THREADED], signal.SIGTERM),
    ],
    ids=["Ctrl+C", "closed terminal", "docker stop", "closed without gunicorn", "without gunicorn"],
)
def test_after_a_stop_the_one_file_holds_everything(tmp_path, command, stop):
    folder, table = tmp_path / "data", as_csv(structured_counts(0, 4, 3))
    with served(command, data_dir=folder) as server:
        link_id = Visitor(server.url).share_file("table.csv", table)
        upload = Visitor(server.url).upload("later.csv", table)["loaded"]["study"]["table"]
        # A worker that was killed never closes its connection.
        for worker in psutil.Process(server.pid).children():
            worker.kill()
        os.kill(server.pid, stop)
        psutil.Process(server.pid).wait(30)
    assert [file.name for file in folder.iterdir()] == [FILE_NAME]
    with copy_of_the_file(folder, tmp_path) as copy:
        assert copy.open_link(link_id) is not None
        assert copy.touch_scratch(upload.replace("upload:", "table "))


def test_a_link_reaches_the_file_at_once_so_that_a_crash_leaves_it_there(tmp_path):
    store = Store(Config(data_dir=tmp_path / "data"))
    kept, deleted = store.share(b"kept"), store.share(b"deleted")
    store.delete_link(*deleted)
    with copy_of_the_file(tmp_path / "data", tmp_path) as copy:
        assert [copy.open_link(x.link_id) for x in (kept, deleted)] == [b"kept", None]


def test_under_nohup_a_closed_terminal_stops_nothing():
    with served(["nohup", sys.executable, "-m", "ca_cli"], workers=1) as server:
        os.kill(server.pid, signal.SIGHUP)
        with pytest.raises(psutil.TimeoutExpired):
            psutil.Process(server.pid).wait(2)
        assert answers(server.url)
