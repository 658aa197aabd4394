"""How the physics is compiled.

A `@kernel` is an ordinary function when Python calls it, and machine code when an `@entry` calls
it. Kernels allocate nothing, so they are built without numba's reference counting.
"""

import inspect
import math
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeGuard, TypeVar, cast, get_args

import numba
import numpy as np
from llvmlite import binding as llvm
from numba.extending import register_jitable
from numpy.typing import NDArray

from cfbsim.base import cache

Vector = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]

P = ParamSpec("P")
R = TypeVar("R")
Function = TypeVar("Function", bound=Callable[..., Any])

# No fast math: NaN marks an input that was not given, and a batch must give the same bits in
# every process, however the compiler happened to inline it there.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Let compiled code call `function`."""
    register_jitable(forceinline=False, **_OPTIONS)(function)  # else it is inherited
    return function


def inlined(function: Function) -> Function:
    """A kernel that is always copied into its callers, where a profile showed that this pays.

    A call passes a `Plant` as some sixty words, and hides which arrays are constant or distinct.
    """
    register_jitable(forceinline=True, **_OPTIONS)(function)
    return function


@kernel
def clip(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value


@kernel
def lesser(first: float, second: float) -> float:
    """A smooth minimum, within 2 % of the true one once the two are a factor of 2 apart."""
    return first * second / math.sqrt(math.sqrt(first**4 + second**4))


@kernel
def is_given(value: float | None) -> TypeGuard[float]:
    """A key that a file leaves out is None in its table, and NaN in a kernel."""
    return value == value


@kernel
def given_or(value: float | None, otherwise: float) -> float:
    return value if is_given(value) else otherwise


@kernel
def known(value: R | None) -> R:
    """A key that its table's checks have required, or whose NaN may pass into the result."""
    return value  # type: ignore[return-value]


def code(choice: Any, word: str) -> Any:
    """What a kernel sees where a key of the Literal type `choice` holds `word`."""
    return get_args(choice).index(word)


class entry(Generic[P, R]):
    """A door from Python into compiled code: built on first use, then kept in the cache."""

    def __init__(self, function: Callable[P, R]) -> None:
        self._function = function
        self._compiled = function if numba.config.DISABLE_JIT else None
        self._lock = threading.Lock()

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        if self._compiled is None:
            with self._lock:
                self._compiled = self._compiled or self._load(args)
        return self._compiled(*args, **kwargs)

    def _load(self, args: tuple[Any, ...]) -> Callable[P, R]:
        signature = tuple(numba.typeof(arg) for arg in args)

        def compile_into(folder: Path | None) -> Callable[P, R]:
            cache.log.info("Compiling the solver. This happens once and takes under a minute.")
            return self._build(signature, folder)

        folder = cache.cached_folder(f"code-{self._key()}", compile_into)
        if folder is None:
            return compile_into(None)
        if os.access(folder, os.W_OK):
            return self._build(signature, folder)
        with tempfile.TemporaryDirectory() as writable:  # numba reads only where it could write
            copy = shutil.copytree(folder, Path(writable) / "code")
            for path in (copy, *copy.iterdir()):
                path.chmod(0o700)
            return self._build(signature, copy)

    def _build(self, signature: tuple[Any, ...], folder: Path | None) -> Callable[P, R]:
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
        try:
            compiled = numba.njit(nogil=True, cache=bool(folder), **_OPTIONS)(self._function)
            compiled.compile(signature)
        finally:
            numba.config.CACHE_DIR = users_folder
        compiled.disable_compile()
        return cast(Callable[P, R], compiled)

    def _key(self) -> str:
        """Everything that the machine code depends on; numba alone would miss edits to callees."""
        package = Path(__file__).parents[1]
        sources = [
            file for file in package.rglob("*.py") if b"cfbsim.base.compiled" in file.read_bytes()
        ]
        own_file = Path(inspect.getfile(self._function))
        return cache.digest(
            [
                *sources,
                Path(__file__),
                package / "base/constants.py",
                *package.glob("properties/*.py"),
                *package.glob("plant/*.py"),
            ],
            self._function.__qualname__,
            (str(own_file), own_file.stat().st_mtime),  # numba's own stamp
            # The property tables are compiled in as constants.
            (sys.version, *map(cache.version, ("numba", "llvmlite", *cache.TABLE_LIBRARIES))),
            (llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()),
        )
