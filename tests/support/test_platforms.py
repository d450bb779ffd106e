"""What other terminals, file systems and libraries do."""

import errno
import io
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress

import psutil
import pytest

from sabench.cli.terminal import say
from sabench.support import compiled, files
from sabench.support.errors import describe_exception

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs the links, locks and signals of POSIX")


def test_an_old_code_page_gets_our_symbols_in_letters(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="cp1252", newline=""))
    say("≈0, −1.5×10⁻¹², μ* of 水")
    assert sys.stdout.buffer.getvalue().decode("cp1252") == "~0, -1.5×10^-12, mu* of \\u6c34\n"


def test_an_error_cannot_steer_the_terminal():
    assert describe_exception(ValueError("\x1b[2Jgone\r\x07")).isprintable()


def test_a_read_only_folder_is_named_by_the_users_file(tmp_path, monkeypatch):
    def refuse(self, *_, **__):
        raise OSError(errno.EROFS, "Read-only file system", str(self))

    for action in ("open", "unlink"):
        monkeypatch.setattr(type(tmp_path), action, refuse)
    with pytest.raises(OSError, match="read-only") as error:
        files.write_bytes(tmp_path / "out.csv", b"", files.overwritable)
    assert error.value.filename == str(tmp_path / "out.csv")


def test_code_compiles_where_numba_can_keep_no_cache(monkeypatch):
    from numba.core.caching import CacheImpl

    monkeypatch.setattr(CacheImpl, "_locator_classes", [])
    assert compiled.cached_njit()(lambda value: 2 * value)(3) == 6


def test_code_runs_where_a_write_to_numbas_cache_fails(monkeypatch):
    from numba.core.caching import IndexDataCacheFile

    def full(*_):
        raise OSError(errno.EDQUOT, "Disk quota exceeded")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full)
    assert compiled.cached_njit()(lambda value: 3 * value)(3) == 9


def test_compiled_code_is_kept_for_the_next_time(tmp_path, monkeypatch):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    first, second = (compiled.cached_njit()(lambda value: 4 * value) for _ in range(2))
    assert (first(3), second(3)) == (12, 12)
    assert (len(first.stats.cache_hits), len(second.stats.cache_hits)) == (0, 1)


@posix_only
def test_a_write_keeps_a_link_and_the_mode(tmp_path):
    real, link = tmp_path / "shared/real.csv", tmp_path / "link.csv"
    link.symlink_to("shared/real.csv")
    files.write_bytes(link, b"first", files.overwritable)
    real.chmod(0o640)
    files.write_bytes(link, b"second", files.overwritable)
    assert (link.is_symlink(), real.read_bytes(), real.stat().st_mode & 0o777) == (True, b"second", 0o640)


def test_a_file_that_is_open_in_excel_is_not_blamed_on_its_folder(tmp_path, monkeypatch):
    def refuse_as_windows_does(self, target):
        raise PermissionError(errno.EACCES, "Access is denied", str(self), None, str(target))

    (path := tmp_path / "out.csv").write_text("old")
    monkeypatch.setattr(type(path), "replace", refuse_as_windows_does)
    with pytest.raises(PermissionError, match="open in another program") as error:
        files.write_bytes(path, b"new", files.overwritable)
    assert (error.value.filename, list(tmp_path.iterdir())) == (str(path), [path])


@posix_only
@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_writers_take_turns_on_a_file_system_without_locks(code, tmp_path, monkeypatch, caplog):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    def second_writer():
        with files.exclusive(tmp_path):
            order.append("second")

    monkeypatch.setattr("fcntl.flock", refuse)
    order, second = [], threading.Thread(target=second_writer, daemon=True)
    with files.exclusive(tmp_path):
        second.start()
        while second.is_alive() and "If that run was killed, delete" not in caplog.text:
            time.sleep(0.01)
        order.append("first")
    second.join(10)
    assert order == ["first", "second"]


def test_a_lock_clears_our_unfinished_files_and_enters_no_folder_of_a_run(tmp_path):
    (tmp_path / "model/run").mkdir(parents=True)
    for folder in (".", "model", "model/run"):
        (tmp_path / folder / ".a.sabench-partial").touch()
    with files.exclusive(tmp_path):
        assert [path.parent.name for path in tmp_path.rglob("*.sabench-partial")] == ["run"]


STARTS_PROGRAMS = """
import subprocess
from sabench.support.parallel import pool

def model(x):
    subprocess.run(["sh", "-c", "(sleep 60 &); echo started; sleep 60; sleep 60"], start_new_session=True)

with pool(2, 8) as run_all:
    list(run_all(model, range(8)))
"""


@posix_only
@pytest.mark.slow
@pytest.mark.parametrize(("name", "to_all"), [("SIGTERM", False), ("SIGTERM", True), ("SIGINT", True)])
def test_no_worker_or_program_of_a_model_outlives_a_signal(name, to_all):
    command = [sys.executable, "-c", STARTS_PROGRAMS]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job ignores it.
    ) as parent:
        assert [parent.stdout.readline() for _ in range(2)] == [b"started\n"] * 2
        family = psutil.Process(parent.pid).children(recursive=True)
        (os.killpg if to_all else os.kill)(parent.pid, getattr(signal, name))
        try:
            parent.communicate(timeout=20)  # All of them hold the pipe, which closes with the last.
        finally:
            for process in [parent, *family]:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
