"""The two ways in which a job can fail."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from typing import TypeVar

T = TypeVar("T")
U = TypeVar("U")

MOST_LISTED = 20  # faults in one message
_LONGEST_LINE = 2900


def printable(text: str) -> str:
    """Names come from users' files, so control characters must not reach the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


def _shortened(line: str) -> str:
    half = _LONGEST_LINE // 2
    return line if len(line) <= _LONGEST_LINE else f"{line[:half]}…{line[-half:]}"


class CfbsimError(Exception):
    """Base of every error that cfbsim raises on purpose."""


class InputError(CfbsimError):
    """A file or an argument cannot be used. The message names the place and the remedy."""

    def __str__(self) -> str:
        return printable("\n".join(map(_shortened, super().__str__().split("\n"))))


class CutShort(InputError):
    """A long job cannot go on, but the rows that it has finished are good."""

    def __init__(self, note: str) -> None:
        super().__init__(note)
        self.note = note


class NoSolutionError(CfbsimError):
    """The boiler has no steady state at this operating point."""

    def __init__(self, component: str, reason: str) -> None:
        super().__init__(component, reason)
        self.component = component
        self.reason = reason

    def __str__(self) -> str:
        return printable(f"{self.component}: {self.reason}")


class KeyProblem(ValueError):
    """A fault in the value at `key`. The reader adds the file and the line."""

    def __init__(
        self, key: str | tuple[str, ...], message: str, others: Sequence["KeyProblem"] = ()
    ) -> None:
        super().__init__(message)
        self.key = tuple(key.split(".")) if isinstance(key, str) else key
        self.others = others  # found in the same file

    @property
    def every(self) -> list["KeyProblem"]:
        return [self, *self.others]


def listing(faults: Sequence[str]) -> InputError:
    """One error for all the faults of a file, a line for each."""
    faults = list(dict.fromkeys(faults))
    if (left := len(faults) - MOST_LISTED) > 0:
        faults = [*faults[:MOST_LISTED], f"There are {left} more faults."]
    return InputError("\n".join(faults))


class Problems:
    """Gathers the faults of parts that do not depend on each other, to report them all at once."""

    def __init__(self) -> None:
        self.found: list[KeyProblem] = []

    @contextmanager
    def gathering(self) -> Iterator[None]:
        try:
            yield
        except KeyProblem as problem:
            self.found += problem.every

    def raise_any(self) -> None:
        if self.found:
            raise KeyProblem(self.found[0].key, str(self.found[0]), self.found[1:])


def read_each(read: Callable[[T], U], items: Iterable[T]) -> list[U]:
    """`read` of every item. A KeyProblem waits for those of the later items."""
    problems, results = Problems(), []
    for item in items:
        try:
            results.append(read(item))
        except KeyProblem as problem:
            problems.found += problem.every
    problems.raise_any()
    return results


def suggest(word: str, known: Iterable[str]) -> str:
    """A did-you-mean for `word`, or else the list of choices."""
    by_lower_case = {name.lower(): name for name in known}
    close = get_close_matches(word.lower(), by_lower_case, n=1)
    # One letter makes another thing of a symbol, as of co2 and o2.
    is_symbol = len(word) <= 3 and word.isalnum() and word[:1].isalpha()
    if close and not (is_symbol and len(close[0]) <= 3 and close[0] != word.lower()):
        return f'Did you mean "{by_lower_case[close[0]]}"?'
    return choices_of(by_lower_case.values())


def choices_of(known: Iterable[str]) -> str:
    choices = list(known)
    if not choices:
        return "There are none to choose from."
    listed = ", ".join(choices[:24])
    return f"Choose from: {listed}, ..." if len(choices) > 24 else f"Choose from: {listed}."
