"""Ctrl-C in a command's process."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

_RETRY_SECONDS = 0.05


@contextmanager
def interruptible() -> Iterator[None]:
    """Ctrl-C arrives as KeyboardInterrupt, whatever a library would have made of it."""
    is_pressed = False

    def interrupt(_: int, frame: FrameType | None) -> None:
        nonlocal is_pressed
        is_pressed = True
        if not _is_loading_a_library(frame):
            raise KeyboardInterrupt
        _interrupt_soon()

    def unraisable(lost: Any) -> None:
        if issubclass(lost.exc_type, KeyboardInterrupt):  # it fell into a callback or a finalizer
            _interrupt_soon()
        elif not is_pressed:
            sys.__unraisablehook__(lost)

    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:  # as in a background job
        signal.signal(signal.SIGINT, interrupt)
        sys.unraisablehook = unraisable
    try:
        yield
    except Exception:
        if is_pressed:
            raise KeyboardInterrupt from None
        raise
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # only the clearing up is left


def _is_loading_a_library(frame: FrameType | None) -> bool:
    """An interrupt there may be swallowed, or printed by compiled code as its own failure."""
    while frame and frame.f_code.co_name != "<module>":
        frame = frame.f_back
    name = frame.f_globals.get("__name__", "") if frame else "cfbsim"
    return name.partition(".")[0] not in ("cfbsim", "__main__")


def _interrupt_soon() -> None:
    timer = threading.Timer(_RETRY_SECONDS, _thread.interrupt_main)
    timer.daemon = True
    timer.start()
