from pathlib import Path
from typing import Annotated

import typer

import cfbsim
from cfbsim.base.errors import printable


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Created if need be.")],
) -> None:
    """Copy the example files into a folder. Nothing is overwritten."""
    for path, is_new in cfbsim.init(folder).items():
        print("wrote" if is_new else "kept ", printable(str(path)))
