"""Running tasks on a Dask cluster, which shares no disk with this machine."""

import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import cache
from itertools import islice
from typing import Any

from sabench.support.errors import InputError, option
from sabench.support.identity import library_versions, package_digest
from sabench.support.parallel import UnorderedMap

_CONNECT_SECONDS, _WORKER_SECONDS = 4, 120


@contextmanager
def cluster(address: str) -> Iterator[UnorderedMap]:
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise InputError(
            f"{option('scheduler')} needs Dask: install it with `pip install distributed`"
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None

    def run_all(function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
        # Dask runs the tasks of a lost worker again, and a task's numbers do not depend on where it runs.
        futures = (
            client.submit(_checked, function, _Opaque(item), _environment(), pure=False, priority=-place)
            for place, item in enumerate(items)
        )
        # Only enough to keep the workers busy, so that few results wait on them, and few runs start in vain.
        under_way = as_completed(loop=client.loop)
        counted, threads = 0.0, 0

        def top_up() -> None:
            nonlocal counted, threads
            if time.monotonic() - counted > 5:
                counted, threads = time.monotonic(), sum(client.nthreads().values())
            under_way.update(list(islice(futures, max(1, 4 * threads - under_way.count()))))

        top_up()
        for future in under_way:
            top_up()
            try:
                yield future.result()
            except (KilledWorker, CancelledError) as error:
                raise InputError(f"the cluster at {address} lost a task: {error}") from None
            except ImportError as error:
                raise InputError(f"a worker lacks a package: {error}") from None

    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"the scheduler at {address} got no worker in {_WORKER_SECONDS} s") from None
        yield run_all


class _Opaque:
    """Dask would take a dataclass apart in search of futures."""

    def __init__(self, item: Any) -> None:
        self.item = item


@cache
def _environment() -> dict[str, str]:
    libraries = {name: version for name, version in library_versions().items() if name != "python"}
    return libraries | {"sabench's source": package_digest()[:8]}


@cache
def _use_one_thread() -> None:
    """For good: tasks that share a process would undo each other's temporary limits."""
    import scipy.linalg  # noqa: F401
    from threadpoolctl import threadpool_limits

    threadpool_limits(1)


def _checked(function: Callable[[Any], Any], wrapped: _Opaque, expected: dict[str, str]) -> Any:
    """Results are stored under the client's versions, so every worker must have those."""
    for name, version in _environment().items():
        if expected.get(name) != version:
            raise InputError(
                f"a worker has {name} {version}, and this machine {expected.get(name)}. Install the same"
            )
    _use_one_thread()
    return function(wrapped.item)
