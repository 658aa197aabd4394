"""The door from Python into the kernels: as cached machine code, or interpreted for a small job."""

import inspect
import os
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numpy as np

from cfbsim.base import cache, machine_code
from cfbsim.base.interpreting import viewed
from cfbsim.base.patience import Patience

P = ParamSpec("P")
R = TypeVar("R")

_SECONDS_PER_ROW = 0.02  # interpreted


def entry(rows: str = "") -> Callable[[Callable[P, R]], "Entry[P, R]"]:
    """`rows` names the argument whose length is the size of the job."""
    return partial(Entry, rows=rows)


class Entry(Generic[P, R]):
    def __init__(self, function: Callable[P, R], rows: str) -> None:
        self._function, self._parameters = function, inspect.signature(function).parameters
        self._rows = list(self._parameters).index(rows) if rows else None
        self._lock, self._spent = threading.Lock(), 0.0
        self._cache_name = ""
        self._compiler: threading.Thread | None = None
        self._run: Callable[..., R] | None = None
        if os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
            self._run = self._interpret

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        if self._run:
            return self._run(*args)
        if self._is_quicker_interpreted(args):
            self._compile_meanwhile(args)
            saved = [(arg, arg.copy()) for arg in args if isinstance(arg, np.ndarray) and arg.size]
            try:
                return self._interpret(*args)
            except (ArithmeticError, ValueError, TypeError):  # where machine code gives a NaN
                for array, before in saved:
                    array[...] = before
        return self._loaded(args)(*args)

    def compiled(self, *args: P.args, **kwargs: P.kwargs) -> R:
        """For a job that is long whatever its rows."""
        return (self._run or self._loaded(args))(*args)

    def _is_quicker_interpreted(self, args: tuple[Any, ...]) -> bool:
        rows = 1 if self._rows is None else len(args[self._rows])
        needed = _SECONDS_PER_ROW * rows + (0.0 if Patience.compiles_meanwhile else self._spent)
        return needed < Patience.seconds and (
            needed < Patience.with_cached_code or not cache.has(self._name(args))
        )

    def _interpret(self, *args: Any) -> R:
        start, parameters = time.perf_counter(), self._parameters.values()
        views = (viewed(arg, part.annotation) for arg, part in zip(args, parameters, strict=True))
        found = cast(Callable[..., R], self._function)(*views)
        self._spent += time.perf_counter() - start
        return found

    def _compile_meanwhile(self, args: tuple[Any, ...]) -> None:
        if Patience.compiles_meanwhile and not self._compiler:
            self._compiler = threading.Thread(target=self._loaded, args=[args], daemon=True)
            self._compiler.start()

    def _loaded(self, args: tuple[Any, ...]) -> Callable[..., R]:
        with self._lock:
            self._run = self._run or machine_code.load(self._function, args, self._name(args))
        return self._run

    def _name(self, args: tuple[Any, ...]) -> str:
        self._cache_name = self._cache_name or machine_code.cache_name(self._function, args)
        return self._cache_name
