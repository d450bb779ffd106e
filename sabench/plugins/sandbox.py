"""Calling a plug-in in a process of its own, so that a hang or a crash costs that one call.

This guards against accidents. It is no defence against hostile code.
"""

import atexit
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from sabench.plugins.locate import Plugin
from sabench.support.errors import InputError, describe_exception

_START_SECONDS = 120.0
_MOST_HOSTS = 8
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_START = "import sys; sys.path.append(sys.argv[2]); from sabench.plugins.host import main; main()"

# By thread, since a Dask worker runs several tasks at once. The oldest comes first.
_hosts: dict[tuple[int, Plugin], "_Host"] = {}


class PluginError(InputError):
    """A plug-in gave no usable answer."""


class _Host:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, str(os.getpid()), str(Path(__file__).parents[2])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD,
            start_new_session=True,  # So that its own children end with it.
        )

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def ask(self, request: Any, limit: float, model: Callable[[Any], Any] | None = None) -> Any:
        assert self._process.stdout is not None
        late = threading.Event()
        timer = threading.Timer(limit, self._expire, [late])
        timer.daemon = True
        timer.start()
        try:
            self._send(request)
            while (reply := pickle.load(self._process.stdout))[0] == "model":
                assert model is not None
                try:
                    answer = True, model(reply[1])
                except Exception as error:
                    answer = False, describe_exception(error)
                self._send(answer)
        except (EOFError, OSError, pickle.UnpicklingError):
            self.close()
            raise PluginError(
                f"ran past the time_limit of {limit:g} s" if late.is_set() else self._death()
            ) from None
        except BaseException:
            self.close()  # The conversation is out of step.
            raise
        finally:
            timer.cancel()
        if reply[0] == "error":
            raise PluginError(reply[1])
        return reply[1]

    def close(self) -> None:
        self._kill()
        self._process.wait()
        for stream in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                assert stream is not None
                stream.close()

    def _send(self, message: Any) -> None:
        assert self._process.stdin is not None
        self._process.stdin.write(pickle.dumps(message))
        self._process.stdin.flush()

    def _expire(self, late: threading.Event) -> None:
        late.set()
        self._kill()

    def _kill(self) -> None:
        with suppress(OSError):
            if os.name == "posix" and self._process.returncode is None:
                os.killpg(self._process.pid, signal.SIGKILL)
            elif self._process.returncode is None:  # Windows has no process groups to end.
                subprocess.run(["taskkill", "/F", "/T", "/PID", str(self._process.pid)], capture_output=True)
            self._process.kill()

    def _death(self) -> str:
        status = self._process.returncode
        return "its process died: " + (
            f"exit status {status}" if status >= 0 else str(signal.strsignal(-status))
        )


def call_isolated(
    plugin: Plugin,
    call: Callable[..., Any],
    arguments: tuple[Any, ...],
    limit: float,
    seed: int = 0,
    model: Callable[[Any], Any] | None = None,
) -> Any:
    """`call(target, options, model, *arguments)` in the plug-in's process. The model runs here."""
    thread = threading.get_ident()
    host = _hosts.pop((thread, plugin), None)
    for ended in [key for key in list(_hosts) if key[0] == thread and key[1].session != plugin.session]:
        _hosts.pop(ended).close()
    if host is None or not host.alive:
        for idle in [key for key in list(_hosts) if key[0] == thread][:-_MOST_HOSTS]:
            _hosts.pop(idle).close()
        host = _Host()
        try:
            host.ask(
                ([entry or str(Path.cwd()) for entry in sys.path], plugin.plugin_source),
                max(limit, _START_SECONDS),
            )
        except PluginError:
            host.close()
            raise
    _hosts[thread, plugin] = host
    return host.ask((call, arguments, seed), limit, model)


@atexit.register
def _close_hosts() -> None:
    while _hosts:
        _hosts.popitem()[1].close()
