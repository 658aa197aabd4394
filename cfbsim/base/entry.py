"""The door from Python into the kernels: as cached machine code, or interpreted for a small job."""

import inspect
import os
import shutil
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from types import FunctionType
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numpy as np

from cfbsim.base import cache
from cfbsim.base.compiled import KERNELS, Constants
from cfbsim.base.interpreting import viewed
from cfbsim.base.patience import Patience

P = ParamSpec("P")
R = TypeVar("R")

# No fast math: NaN marks an input that was not given, and a batch must give the same bits in
# every process, however the compiler happened to inline it there.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_SECONDS_PER_ROW = 0.02  # interpreted


def entry(rows: str = "") -> Callable[[Callable[P, R]], "Entry[P, R]"]:
    """`rows` names the argument whose length is the size of the job."""
    return partial(Entry, rows=rows)


class Entry(Generic[P, R]):
    def __init__(self, function: Callable[P, R], rows: str) -> None:
        self._function, self._parameters = function, inspect.signature(function).parameters
        self._rows = list(self._parameters).index(rows) if rows else None
        self._lock, self._spent = threading.Lock(), 0.0
        self._compiler: threading.Thread | None = None
        self._run: Callable[..., R] | None = None
        if os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
            self._run = self._interpret

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        if self._run:
            return self._run(*args)
        if self._is_quicker_interpreted(args):
            self._compile_meanwhile(args)
            saved = [(own, own.copy()) for own in args if isinstance(own, np.ndarray) and own.size]
            try:
                return self._interpret(*args)
            except (ArithmeticError, ValueError, TypeError):  # where machine code gives a NaN
                for array, before in saved:
                    array[...] = before
        return self._loaded(args)(*args)

    def _is_quicker_interpreted(self, args: tuple[Any, ...]) -> bool:
        rows = 1 if self._rows is None else len(args[self._rows])
        needed = _SECONDS_PER_ROW * rows + (0.0 if Patience.compiles_meanwhile else self._spent)
        return needed < Patience.seconds and (
            needed < Patience.with_cached_code or not cache.has(self._name)
        )

    def _interpret(self, *args: Any) -> R:
        start, parameters = time.perf_counter(), self._parameters.values()
        views = (viewed(own, part.annotation) for own, part in zip(args, parameters, strict=True))
        found = cast(Callable[..., R], self._function)(*views)
        self._spent += time.perf_counter() - start
        return found

    def _compile_meanwhile(self, args: tuple[Any, ...]) -> None:
        if Patience.compiles_meanwhile and not self._compiler:
            self._compiler = threading.Thread(target=self._loaded, args=[args], daemon=True)
            self._compiler.start()

    def _loaded(self, args: tuple[Any, ...]) -> Callable[..., R]:
        with self._lock:
            self._run = self._run or self._load(args)
        return self._run

    def _load(self, args: tuple[Any, ...]) -> Callable[P, R]:
        def compile_into(folder: Path | None) -> Callable[P, R]:
            cache.log.info("Compiling the solver. This happens once and takes about a minute.")
            return self._build(args, folder)

        folder = cache.cached_folder(self._name, compile_into)
        if folder is None:
            return compile_into(None)
        if os.access(folder, os.W_OK):
            return self._build(args, folder)
        with tempfile.TemporaryDirectory() as writable:  # numba reads only where it could write
            copy = shutil.copytree(folder, Path(writable) / "code")
            for path in (copy, *copy.iterdir()):
                path.chmod(0o700)
            return self._build(args, copy)

    def _build(self, args: tuple[Any, ...], folder: Path | None) -> Callable[P, R]:
        import numba

        if not (folder and any(folder.rglob("*.nbc"))):
            _register_kernels()
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
        try:
            compiled = numba.njit(nogil=True, cache=bool(folder), **_OPTIONS)(self._function)
            compiled.compile(tuple(map(numba.typeof, args)))
        finally:
            numba.config.CACHE_DIR = users_folder
        compiled.disable_compile()
        return cast(Callable[P, R], compiled)

    @cached_property
    def _name(self) -> str:
        """Covers all that the machine code depends on; numba alone would miss edits to callees."""
        from llvmlite import binding as llvm

        package = Path(__file__).parents[1]
        sources = [
            file for file in package.rglob("*.py") if b"cfbsim.base.compiled" in file.read_bytes()
        ]
        own_file = Path(inspect.getfile(self._function))
        return "code-" + cache.digest(
            [
                *sources,
                package / "base/compiled.py",
                package / "base/constants.py",
                *package.glob("properties/*.py"),
                *package.glob("plant/*.py"),
            ],
            self._function.__qualname__,
            (str(own_file), own_file.stat().st_mtime),  # numba's own stamp
            # The property tables are compiled in as constants.
            (sys.version, *map(cache.version, ("numba", "llvmlite", *cache.TABLE_LIBRARIES))),
            (llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()),
            {key: own for key, own in os.environ.items() if key.startswith("NUMBA_CPU")},
        )


def _register_kernels() -> None:
    from numba.extending import overload

    arrays: dict[int, Any] = {}
    while KERNELS:
        function, is_inlined = KERNELS.popitem()
        bare = inspect.unwrap(function)
        scope = dict(bare.__globals__)
        for name in bare.__code__.co_names:
            if isinstance(table := scope.get(name), Constants):
                scope[name] = arrays.setdefault(id(table), np.array(table))
        twin = FunctionType(bare.__code__, scope, argdefs=bare.__defaults__)
        options = _OPTIONS | {"forceinline": is_inlined}  # else it is inherited
        overload(function, jit_options=options, strict=False)(_giving(twin))


def _giving(twin: FunctionType) -> Callable[..., FunctionType]:
    return lambda *args, **kwargs: twin
