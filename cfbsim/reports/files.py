"""Writes output whole or not at all, and never over an input."""

import os
import secrets
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from cfbsim.base.errors import InputError

_EXCEL_ROWS = 1_048_575

# What each job's outcome can be saved as.
SUFFIXES = {
    "Result": (".json", ".html", ".xlsx"),
    "Evaluation": (".json", ".html", ".xlsx"),
    "Reconciliation": (".json", ".html", ".xlsx"),
    "Comparison": (".json", ".html", ".xlsx"),
    "Optimum": (".json", ".toml", ".html", ".xlsx"),
    "SetPoints": (".json", ".csv", ".parquet", ".html", ".xlsx"),
    "Sizing": (".toml", ".json", ".html", ".xlsx"),
    "Design": (".toml",),
    "Calibration": (".toml", ".json", ".html", ".xlsx"),
    "Monitoring": (".csv", ".parquet", ".xlsx", ".html", ".json"),
    "Sweep": (".csv", ".parquet", ".xlsx", ".html"),
}


def check_output(path: Path, suffixes: Collection[str], inputs: Iterable[Path]) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}.")
    try:
        if not path.parent.is_dir():
            raise InputError(f"{path}: the folder {path.parent} does not exist. Create it first.")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file. Choose another name.")
        if path.exists() and any(file.exists() and path.samefile(file) for file in inputs):
            raise InputError(f"{path} is one of the inputs. Choose another name for the output.")
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None


def check_rows(path: Path, count: int) -> None:
    if path.suffix.lower() == ".xlsx" and count > _EXCEL_ROWS:
        raise InputError(
            f"{path}: Excel holds {_EXCEL_ROWS:,} rows, not {count:,}. Use .csv or .parquet."
        )


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path that takes the place of `path` if the block ends well."""
    scratch = path.with_name(f".{secrets.token_hex(6)}.partial{path.suffix}")
    try:
        scratch.touch(exist_ok=False)
        yield scratch
        os.replace(scratch, path)
    except OSError as error:
        advice = "Close it if another program has it open, or choose another place."
        raise InputError(f"{path} cannot be written: {error.strerror or error}. {advice}") from None
    finally:
        if scratch.exists():
            scratch.unlink()
