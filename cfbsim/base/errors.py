"""The two ways in which a job can fail."""

from collections.abc import Iterable
from difflib import get_close_matches


class CfbsimError(Exception):
    """Base of every error that cfbsim raises on purpose."""


class InputError(CfbsimError):
    """A file or an argument cannot be used. The message names the place and the remedy."""


class NoSolutionError(CfbsimError):
    """The boiler has no steady state at this operating point."""

    def __init__(self, component: str, reason: str) -> None:
        super().__init__(component, reason)
        self.component = component
        self.reason = reason

    def __str__(self) -> str:
        return f"{self.component}: {self.reason}"


class KeyProblem(ValueError):
    """A fault in the value at `key`. The reader adds the file and the line."""

    def __init__(self, key: str | tuple[str, ...], message: str) -> None:
        super().__init__(message)
        self.key = tuple(key.split(".")) if isinstance(key, str) else key


def suggest(word: str, known: Iterable[str]) -> str:
    """A did-you-mean for `word`, or else the list of choices."""
    by_lower_case = {name.lower(): name for name in known}
    if close := get_close_matches(word.lower(), by_lower_case, n=1):
        return f'Did you mean "{by_lower_case[close[0]]}"?'
    choices = list(by_lower_case.values())
    if not choices:
        return "There are none to choose from."
    return f"Choose from: {', '.join(choices[:24])}{', ...' if len(choices) > 24 else '.'}"
