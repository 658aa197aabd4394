"""How a message says where in a user's file its fault is."""

from typing import cast

from cfbsim.base.notes import Note, listed


def at_line(place: object, line: int) -> Note:
    return Note("{place}, line {line}", place=place, line=line)


def at_column(place: str, number: int) -> Note:
    return Note("{place}, column {number}", place=place, number=number)


def in_column(place: str, heading: str) -> Note:
    return Note('{place}, column "{heading}"', place=place, heading=heading)


def in_row(place: str, heading: str) -> Note:
    return Note('{place}, row "{heading}"', place=place, heading=heading)


def in_sheet(file: str, title: str) -> Note:
    return Note('{file}, sheet "{title}"', file=file, title=title)


def key_fault(place: str, key: str, value: object, fault: str) -> Note:
    """`fault` completes a sentence that starts with the key, and its value unless that is None."""
    if value is None:
        return Note("{place}: {key} {fault}", place=place, key=key, fault=fault)
    return Note("{place}: {key} = {value} {fault}", place=place, key=key, value=value, fault=fault)


def moved_to(place: str, fault: Note) -> Note:
    """The same fault at `place`, in place of any that it names."""
    if fault.values.get("between") == "\n":
        lines = [line for name, line in fault.values.items() if name != "between"]
        return listed([moved_to(place, cast(Note, line)) for line in lines], "\n")
    if fault.template.startswith("{place}: {key}"):
        return Note(fault.template, **fault.values | {"place": place})
    return Note("{place}: {fault}", place=place, fault=fault)
