"""Arguments that several commands share, and how their texts are read."""

import math
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from ..arrays import Floats
from ..chemistry.units import split_quantity
from ..errors import InputError, quoted

MAX_SWEEP = 10_000_000

_UNITS = "Of amounts that name none: mol/kg (of water), mol/L, mM, mg/L, g/L, mg/kg, wt%, meq/L."
_MODEL = "A built-in model (see `ionweave species --models`), a model file or a PHREEQC database."
_COLUMN = "Read a table's column under another header, as 'Ca_mg=Ca+2 (mg/L)'; NEW may be 'label'."
Units = Annotated[str, typer.Option("--units", "-u", metavar="UNIT", help=_UNITS)]
Temperature = Annotated[
    str, typer.Option("--temperature", "-t", metavar="T", help="In °C, or with a unit: '298.15 K'.")
]
ModelName = Annotated[str, typer.Option("--model", "-m", metavar="NAME", help=_MODEL)]
Json = Annotated[
    bool, typer.Option("--json", help="Print JSON, with the Python names and SI units.")
]
Output = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", metavar="FILE", help="Write a table: .csv, .tsv, .xlsx or .json."
    ),
]
Plot = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Draw a figure: .png, .svg or .pdf.")
]
Columns = Annotated[
    list[str] | None, typer.Option("--column", "-c", metavar="OLD=NEW", help=_COLUMN)
]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="A text file's, if it is misread.")
]
Decimal = Annotated[str | None, typer.Option(metavar="MARK", help="A table's decimal mark: . or ,")]
Threads = Annotated[
    int | None, typer.Option(metavar="N", help="Threads to use; all cores by default.")
]

_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_SWEEP = re.compile(rf"({_NUMBER}):({_NUMBER}):(\d{{1,12}})(?::(log|lin))?\s*([^:]*)")
_LIST = re.compile(rf"({_NUMBER}(?:\s*,\s*{_NUMBER})+)\s*([^:,]*)")
_ONE_NUMBER = re.compile(r"[+-]?(?:\d+,\d+(?:[eE].*)?|[1-9]\d{0,2},\d{3}\.\d*)")  # 0,5 or 1,234.5


def pairs(texts: Sequence[str] | None, example: str, *, bare: str | None = None) -> dict[str, str]:
    """NAME=VALUE arguments. A name alone takes the value `bare`, if there is one."""
    found: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.rpartition("="))
        if not equals and bare is not None:
            name, value = value, bare
        if not name:
            raise InputError(
                f"Cannot read {quoted(text)}: write NAME=VALUE with no spaces, as in {example}."
            )
        if name in found:
            raise InputError(f"{quoted(name)} is given twice.")
        found[name] = value
    return found


def sweep(text: str) -> tuple[Floats, str] | None:
    """`START:STOP:COUNT[:log]` or `A,B,C`, then any unit; None for a single value."""
    if ":" not in text:
        return _listed(text)
    if not (found := _SWEEP.fullmatch(text.strip())):
        raise InputError(
            f"Cannot read the sweep {quoted(text)}: write START:STOP:COUNT, and :log for equal"
            " ratios."
        )
    start, stop, count = float(found[1]), float(found[2]), int(found[3])
    if not 2 <= count <= MAX_SWEEP:
        raise InputError(f"A sweep has from 2 to {MAX_SWEEP:,} points, not {count:,}.")
    if not math.isfinite(stop - start):
        raise InputError(f"The ends of the sweep {quoted(text)} must be finite.")
    if found[4] != "log":
        return np.linspace(start, stop, count), found[5]
    if min(start, stop) <= 0:
        raise InputError(f"The logarithmic sweep {quoted(text)} needs ends above zero.")
    return np.geomspace(start, stop, count), found[5]


def _listed(text: str) -> tuple[Floats, str] | None:
    if not (found := _LIST.fullmatch(text.strip())):
        return None
    values = np.array(found[1].split(","), dtype=float)
    if _ONE_NUMBER.fullmatch(found[1]):
        raise InputError(
            f"Cannot read {quoted(text)}: write the decimal mark as a point, or two values as"
            f" '{found[1].replace(',', ', ')}'."
        )
    if not ((np.diff(values) > 0).all() or (np.diff(values) < 0).all()):  # as from 0,1,0,2
        raise InputError(
            f"The values {quoted(text)} must rise or fall; write the decimal mark as a point."
        )
    return values, found[2]


def reading(
    example: str,
    columns: Sequence[str] | None,
    sheet: str | None,
    encoding: str | None,
    decimal: str | None,
    below_detection: str | None = None,
) -> dict[str, Any]:
    """The table reader's options that were given. `example` is of a column's mapping."""
    given: dict[str, Any] = {"columns": pairs(columns, example), "sheet": sheet}
    given |= {"encoding": encoding, "decimal": decimal, "below_detection": below_detection}
    return {key: value for key, value in given.items() if value}


def with_sweeps(texts: dict[str, str]) -> tuple[dict[str, Any], list[str]]:
    """Each sweep as an array, and their names. Several make a grid, the first changing slowest."""
    sweeps = {name: found for name, text in texts.items() if (found := sweep(text))}
    if (size := math.prod(len(values) for values, _ in sweeps.values())) > MAX_SWEEP:
        raise InputError(f"The sweeps make {size:,} solutions; the limit is {MAX_SWEEP:,}.")
    grids = np.meshgrid(*(values for values, _ in sweeps.values()), indexing="ij")
    arrays = {
        name: (grid.ravel(), sweeps[name][1]) for name, grid in zip(sweeps, grids, strict=True)
    }
    return {**texts, **arrays}, list(sweeps)


def plain_number(text: str, what: str) -> float:
    value, unit = split_quantity(text)
    if unit:
        raise InputError(f"{what} is a plain number, not {quoted(text)}.")
    return value


def refuse_overwrite(output: Path | None, *inputs: str | Path) -> None:
    for each in inputs:
        if output and output.exists() and os.path.exists(each) and output.samefile(each):
            raise InputError(f"{output} is also the input; choose another name for the output.")
