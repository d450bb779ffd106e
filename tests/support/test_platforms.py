"""What other terminals, file systems and libraries do."""

import errno
import io
import sys

import numpy as np
import pytest

import sabench
from sabench.cli.terminal import say
from sabench.support import compiled, files
from sabench.support.errors import describe_exception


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


def test_a_peer_leaves_numpys_global_generator_alone():
    x, state = np.random.default_rng(0).random((100, 2)), np.random.get_state()  # noqa: NPY002
    sabench.analyze(x, x[:, 0], "salib_delta")
    np.testing.assert_equal(np.random.get_state(), state)  # noqa: NPY002
