"""Joins the ports on both sides of a gap, each pipe on a vertical track that is free there."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cfbsim.reports.figures.diagram.sheet import Line, Point

_PITCH, _MARGIN, _CLEARANCE = 9, 18, 12


class Pipe(NamedTuple):
    start: Point
    end: Point
    colour: str

    @property
    def span(self) -> tuple[float, float]:
        return min(self.start[1], self.end[1]), max(self.start[1], self.end[1])

    def meets(self, other: "Pipe") -> bool:
        (top, bottom), (other_top, other_bottom) = self.span, other.span
        return top < other_bottom + _CLEARANCE and other_top < bottom + _CLEARANCE


def tracks_of(pipes: Sequence[Pipe], left: float) -> list[list[Pipe]]:
    """From left to right. A short pipe that stays on one side hugs it, and so crosses few."""

    def order(pipe: Pipe) -> tuple[int, float]:
        on_right = sum(x > left for x, _ in (pipe.start, pipe.end))
        length = pipe.span[1] - pipe.span[0]
        return on_right, -length if on_right == 2 else length

    tracks: list[list[Pipe]] = []
    for pipe in sorted(pipes, key=order):
        taken = (number for number, track in enumerate(tracks) if any(map(pipe.meets, track)))
        number = max(taken, default=-1) + 1
        if number == len(tracks):
            tracks.append([])
        tracks[number].append(pipe)
    return tracks


def width_of(tracks: Sequence[Sequence[Pipe]]) -> float:
    return 2 * _MARGIN + _PITCH * max(len(tracks) - 1, 0)


def routed(tracks: Sequence[Sequence[Pipe]], left: float) -> Iterator[Line]:
    for number, track in enumerate(tracks):
        x = left + _MARGIN + number * _PITCH
        for start, end, colour in track:
            yield Line([start, (x, start[1]), (x, end[1]), end], colour, "routed")
