"""Compiles a function and the kernels under it with numba, and keeps the result in the cache."""

import contextlib
import inspect
import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any

import numpy as np

from cfbsim.base import cache
from cfbsim.base.compiled import KERNELS, Constants
from cfbsim.base.fingerprint import fingerprint
from cfbsim.base.notes import Note

Arguments = tuple[Any, ...]

# No fast math: NaN marks an input that was not given, and a batch must give the same bits in
# every process, however the compiler happened to inline it there.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
# Those of numba's environment variables that change the code that it makes.
_SETTINGS = (
    "CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "OPT", "BOUNDSCHECK", "DEBUGINFO",
    "LOOP_VECTORIZE", "SLP_VECTORIZE", "DISABLE_INTEL_SVML",
)  # fmt: skip

_registered: set[Callable[..., Any]] = set()


def cache_name(function: Callable[..., Any], arguments: Arguments) -> str:
    """Covers all that the code is made from. numba alone would miss an edit to a callee."""
    from llvmlite import binding as llvm

    return "code-" + fingerprint(
        function,
        function.__qualname__,
        tuple((item.dtype, item.ndim) for item in arguments if isinstance(item, np.ndarray)),
        tuple(_OPTIONS.items()),
        (sys.version, *map(cache.version, ("numba", "llvmlite", "numpy"))),
        (llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()),
        tuple(os.environ.get(f"NUMBA_{setting}") for setting in _SETTINGS),
    )


def load(function: Callable[..., Any], arguments: Arguments, name: str) -> Callable[..., Any]:
    """`function` as machine code: from the cache's entry `name`, or compiled and stored there."""
    if stored := cache.intact_folder(name):
        with contextlib.suppress(_NotCached, OSError):
            return _read(function, arguments, stored)
        cache.discard(name)
    cache.log.info(Note("Compiling the solver. This happens once and takes about a minute."))
    _register_kernels()
    built = []
    cache.cached_folder(name, lambda folder: built.append(_build(function, arguments, folder)))
    return built[0] if built else _build(function, arguments, None)


class _NotCached(Exception):
    """numba finds nothing that suits it in an entry."""


def _read(function: Callable[..., Any], arguments: Arguments, folder: Path) -> Callable[..., Any]:
    from numba.core import event

    class Refusal(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            if started.data["dispatcher"].py_func.__globals__ is function.__globals__:
                raise _NotCached

        def on_end(self, ended: Any) -> None: ...

    with event.install_listener("numba:compile", Refusal()):
        if cache.is_writable(folder):
            return _build(function, arguments, folder)
        with tempfile.TemporaryDirectory() as writable:  # numba reads only where it could write
            copy = shutil.copytree(folder, Path(writable) / "code")
            for path in (copy, *copy.rglob("*")):
                path.chmod(0o700)
            return _build(function, arguments, copy)


def _build(function: Any, arguments: Arguments, folder: Path | None) -> Callable[..., Any]:
    import numba

    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, ""
    try:
        source = _anchored(function, folder) if folder else function
        compiled: Any = numba.njit(nogil=True, cache=bool(folder), **_OPTIONS)(source)
        compiled.compile(tuple(map(numba.typeof, arguments)))
    finally:
        numba.config.CACHE_DIR = users_folder
    compiled.disable_compile()
    return compiled  # type: ignore[no-any-return]


def _anchored(function: FunctionType, folder: Path) -> FunctionType:
    """A twin that seems to stand in `folder`.

    numba files its code beside the source, by that file's name, line and date. With these fixed,
    every copy of the package finds the same code.
    """
    anchor = folder / "entry.py"
    with contextlib.suppress(OSError):  # in another user's entry this has been done
        anchor.touch()
        os.utime(anchor, (1e9, 1e9))
    code = function.__code__.replace(co_filename=str(anchor), co_firstlineno=1)
    return FunctionType(code, function.__globals__, argdefs=function.__defaults__)


def _register_kernels() -> None:
    from numba.extending import overload

    from cfbsim.base.linking import KernelCompiler

    arrays: dict[int, Any] = {}
    for function in [function for function in KERNELS if function not in _registered]:
        bare = inspect.unwrap(function)
        scope = dict(bare.__globals__)
        for name in bare.__code__.co_names:
            if isinstance(table := scope.get(name), Constants):
                scope[name] = arrays.setdefault(id(table), table.as_array())
        twin = FunctionType(bare.__code__, scope, argdefs=bare.__defaults__)
        options = _OPTIONS | {"forceinline": KERNELS[function]}  # else it is inherited
        options["pipeline_class"] = KernelCompiler
        overload(function, jit_options=options, strict=False)(_giving(twin))
        _registered.add(function)


def _giving(twin: FunctionType) -> Callable[..., FunctionType]:
    return lambda *args, **kwargs: twin
