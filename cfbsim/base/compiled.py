"""How the physics is written for the compiler.

A `@kernel` is an ordinary function when Python calls it, and machine code when an `@entry` calls
it. Kernels allocate nothing, so they are built without numba's reference counting.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple, TypeGuard, TypeVar, cast, get_args

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]

R = TypeVar("R")
Function = TypeVar("Function", bound=Callable[..., Any])

KERNELS: dict[Callable[..., Any], bool] = {}  # whether each is inlined


class Constants(list[Any]):
    """A table in nested lists, which Python reads fastest. Compiled code sees it as an array."""

    compiled_part: Any = ...  # of that array

    def as_array(self) -> NDArray[Any]:
        return np.ascontiguousarray(np.array(self)[self.compiled_part])


class Times(NamedTuple):
    """Marks a field of a state as a row of so many: `Annotated[Sequence[float], Times(3)]`."""

    length: int


def kernel(function: Function) -> Function:
    """Let compiled code call `function`."""
    KERNELS[function] = False
    return function


def inlined(function: Function) -> Function:
    """A kernel that is always copied into its callers, where a profile showed that this pays.

    A call passes a `Plant` as some sixty words, and hides which arrays are constant or distinct.
    """
    KERNELS[function] = True
    return function


def remembered(function: Function) -> Function:
    """Under `kernel`, for a look-up that Python makes again and again within one result."""
    return cast(Function, lru_cache(maxsize=32)(function))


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
