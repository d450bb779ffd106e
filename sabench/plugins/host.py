"""The process in which one plug-in runs. It talks to `sandbox.py` in pickles, over its standard streams."""

import importlib
import importlib.abc
import importlib.util
import linecache
import os
import pickle
import random
import sys
import threading
import traceback
from collections.abc import Mapping
from functools import partial, reduce
from importlib.machinery import ModuleSpec, SourceFileLoader
from pathlib import Path
from types import CodeType
from typing import Any

import cloudpickle
import numpy as np

from sabench.plugins.locate import PluginSource
from sabench.plugins.sources import ModuleText
from sabench.support.errors import InputError, describe_exception
from sabench.support.parallel import exit_with


def _explain(error: BaseException) -> str:
    """With the innermost line that is not in a library, since the traceback is not kept."""
    libraries = ("site-packages", "<frozen", f"sabench{os.sep}", os.path.dirname(os.__file__))  # noqa: PTH120
    own = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not any(part in frame.filename for part in libraries)
    ]
    place = f" ({os.path.basename(own[-1].filename)}, line {own[-1].lineno})" if own else ""  # noqa: PTH119
    return describe_exception(error)[:500] + place


def main() -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What the plug-in prints or reads must not touch the conversation.
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    exit_with(int(sys.argv[1]))
    turn = threading.Lock()  # An answer does not name its question, so a plug-in's threads take turns.

    def send(kind: str, content: Any) -> None:
        replies.write(cloudpickle.dumps((kind, content)))
        sys.stdout.flush()
        replies.flush()

    def model(returned: threading.Event, points: Any) -> Any:
        with turn:
            if returned.is_set():
                raise InputError("the model was called after the function had returned")
            send("model", np.asarray(points))
            accepted, answer = pickle.load(requests)
        if not accepted:
            raise InputError(answer)
        return answer

    path, packed = pickle.load(requests)
    sys.path[:] = dict.fromkeys([*path, *sys.path])
    try:
        options, target = load(pickle.loads(packed))
    except BaseException as error:
        send("error", f"cannot be loaded: {_explain(error)}")
        return
    send("result", None)
    while requests.peek(1):
        call, arguments, seed = pickle.load(requests)
        # Code that draws from the global generators is reproducible too.
        random.seed(seed)
        np.random.seed(seed % 2**32)  # noqa: NPY002
        returned = threading.Event()
        try:
            try:
                result = call(target, options, partial(model, returned), *arguments)
            finally:
                with turn:  # A thread that it left running must not take part in the next call.
                    returned.set()
            send("result", result)
        except BaseException as error:
            send("error", _explain(error))


class _Files(importlib.abc.MetaPathFinder):
    """Imports from the text that was hashed, whatever is on this machine's disk by now."""

    def __init__(self, files: Mapping[str, ModuleText]) -> None:
        self._files = files

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in self._files:
            return None
        file, source, is_package = self._files[name]
        folders = [str(Path(file).parent)] if is_package else None
        loader = _HashedSource(name, file, source)
        return importlib.util.spec_from_file_location(
            name, file, loader=loader, submodule_search_locations=folders
        )


class _HashedSource(SourceFileLoader):
    """Python's own loader in all but the code, so that a package finds its data files as usual."""

    def __init__(self, name: str, path: str, source: bytes) -> None:
        super().__init__(name, path)
        self._source = source

    def get_code(self, fullname: str) -> CodeType:
        lines = importlib.util.decode_source(self._source).splitlines(True)
        linecache.cache[self.path] = (len(self._source), None, lines, self.path)
        return compile(self._source, self.path, "exec")


def load(source: PluginSource) -> tuple[Mapping[str, Any], Any]:
    """The options and the plug-in. This changes the import system, so it belongs in a process of its own."""
    sys.meta_path.insert(0, _Files(source.modules))
    sys.path += filter(None, [source.folder])
    options, target = pickle.loads(source.objects)
    if target is None:
        target = reduce(getattr, source.attribute.split("."), importlib.import_module(source.module))
    return options, target
