"""Errors of the default model and of PHREEQC on the same points."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import peer
from series import Series

from ionweave.arrays import Floats, Mask

DATABASES = ("phreeqc.dat", "pitzer.dat")


class Comparison(NamedTuple):
    """`errors` has ionweave's first, then each database's; None where it has no answer."""

    label: str
    x: Floats
    celsius: Floats
    errors: tuple[Floats | None, ...]
    relative: bool = True

    def where(self, rows: Mask, label: str) -> "Comparison":
        errors = tuple(None if each is None else each[rows] for each in self.errors)
        return Comparison(label, self.x[rows], self.celsius[rows], errors, self.relative)

    @property
    def own(self) -> Floats:
        assert self.errors[0] is not None
        return self.errors[0]

    def cell(self, errors: Floats | None) -> str:
        """Mean absolute error, with the worst in brackets. Failed points are counted."""
        if errors is None:
            return "–"
        size = np.abs(errors[np.isfinite(errors)]) * (100 if self.relative else 1)
        failed = f", {len(errors) - len(size)} failed" if len(size) < len(errors) else ""
        digits = 4 if not self.relative else 2 if size.mean() > 0.1 else 3
        return f"{size.mean():.{digits}f} ({size.max():.{digits}f}){failed}"


def compare(label: str, data: Iterable[Series], *, peers: bool = True) -> Comparison:
    data = [each for each in data if len(each)]
    columns: list[list[Floats | None]] = [[each.errors("default") for each in data]]
    solutions = [each.solved("default") for each in data]
    for database in DATABASES if peers else ():
        found = [peer.of_series(database, s, each) for s, each in zip(data, solutions, strict=True)]
        columns.append(
            [None if f is None else s.error_of(f) for s, f in zip(data, found, strict=True)]
        )
    return Comparison(
        label,
        np.concatenate([each.amount for each in data]),
        np.concatenate([each.celsius for each in data]),
        tuple(None if any(e is None for e in each) else np.concatenate(each) for each in columns),
        not data[0].absolute,
    )


def table(heading: str, rows: Sequence[Comparison], databases: Sequence[str] = DATABASES) -> str:
    names = ["ionweave", *databases][: len(rows[0].errors)]
    lines = [[row.label, str(len(row.x)), *map(row.cell, row.errors)] for row in rows]
    return markdown([heading, "Points", *names], lines)


def markdown(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headers, ["---"] * len(headers), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
