"""A fit written down as a TOML file."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError, quoted
from ..files import read_toml
from ..model.document import Document, FileError
from ..model.loading import built_in_names
from ..model.model import Model, load_model
from .api import fit
from .checks import check_count
from .reading import OPTIONS, SHARED_OPTIONS
from .result import FitResult
from .saving import FORMAT
from .unknowns import SPEC_KEYS, specs_of

_OF_FIT = (
    "title",
    "each_temperature",
    "loss",
    "starts",
    "seed",
    "intervals",
    "max_steps",
    "errors",
)
_OWN = ("format", "model", "free", "fixed", "data", "bootstrap", "output")
OUTPUTS = {"model": (".toml",), "report": (".html", ".htm"), "result": (".json",)}


@dataclass(frozen=True)
class Job:
    """Paths in the file are relative to its folder; those here are ready to open."""

    document: Document | None  # None for tables named on the command line
    model: Model
    data: list[dict[str, Any]]
    free: Mapping[str, Any]
    options: Mapping[str, Any]
    bootstrap: int
    inputs: list[Path]
    outputs: Mapping[str, Path]

    def run(
        self, executor: Any = None, progress: Callable[[float], None] | None = None, **changes: Any
    ) -> FitResult:
        options = {**self.options, **changes}
        try:
            return fit(
                self.data, self.free, self.model, executor=executor, progress=progress, **options
            )
        except InputError as error:
            raise self._placed(error) from None

    def _placed(self, error: InputError) -> InputError:
        """With the line of the job that it is about, unless it names a table's."""
        message = str(error)
        if self.document is None:
            return error
        if isinstance(error, FileError) or message.startswith(tuple(map(str, self.inputs))):
            return error
        for name in self.free:
            if name in message.partition("Did you mean")[0]:
                return self.document.error(message, "free", name)
        keys = [key for key in (*_OF_FIT, *OPTIONS) if message.startswith(f"{key} ")]
        return self.document.error(message, *keys[:1])


def _dotted(table: Any, leaves: tuple[str, ...] = ()) -> Any:
    """TOML reads `CdI2.log_k = 3`, without quotes, as a table inside a table."""
    if not isinstance(table, dict):
        return table
    flat: dict[str, Any] = {}
    for name, value in table.items():
        if isinstance(value, dict) and "." not in name and value and not value.keys() & leaves:
            flat |= {f"{name}.{key}": inner for key, inner in value.items()}
        else:
            flat[name] = value
    return flat


def _path(folder: Path, written: str) -> Path:
    """A job written on Windows runs elsewhere too."""
    path = folder / written
    return path if os.path.exists(path) else folder / written.replace("\\", "/")


def read_job(path: str | os.PathLike[str]) -> Job:
    path = Path(path)
    if os.path.isdir(path) and os.path.isfile(path / "job.toml"):
        path /= "job.toml"
    if path.suffix.lower() in (".csv", ".tsv", ".xlsx"):
        raise InputError(
            f"{path} is a table: name the parameters to fit, as in --free H3Cit.pKa. A job is a"
            " TOML file that names both; `ionweave example` writes one to start from."
        )
    content, text = read_toml(path)
    document = Document(str(path), text, content)
    document.require_format("job", FORMAT)
    document.check_keys(content, (*_OWN, *_OF_FIT, *SHARED_OPTIONS))
    data = _data(document, path.parent)
    if "free" not in content:
        raise document.error('name the parameters to fit, as in: free = ["CdI+.log_k"]')
    with document.at("free"):
        free = specs_of(_dotted(content["free"], SPEC_KEYS))
    name = document.text_of({"model": "default", **content}, "model")
    source = name if name.lower() in built_in_names() else _path(path.parent, name)
    with document.at("model"):
        model = load_model(source)
    with document.at("fixed"):
        fixed = _dotted(document.table(content, "fixed"))
        for both in fixed.keys() & free.keys():
            raise InputError(f"{quoted(both)} is both fixed and free")
        model = model.with_parameters(fixed)
    with document.at("bootstrap"):
        if samples := content.get("bootstrap", 0):
            check_count("bootstrap", samples, 20, 100_000)
    return Job(
        document,
        model,
        data,
        free,
        {key: content[key] for key in (*_OF_FIT, *SHARED_OPTIONS) if key in content},
        samples or 0,
        [path, *(each["table"] for each in data), *([source] if isinstance(source, Path) else [])],
        _outputs(document, path.parent),
    )


def table_job(path: Path, free: Mapping[str, Any], model: str, options: Mapping[str, Any]) -> Job:
    """For one table, with no job file."""
    return Job(
        None, load_model(model), [{"table": path}], free, options, 0, [path, Path(model)], {}
    )


def _data(document: Document, folder: Path) -> list[dict[str, Any]]:
    given = document.content.get("data", [])
    items = given if isinstance(given, list) else [given]
    if not items:
        raise document.error('name the measurements, as in: data = "emf.csv"')
    tables = []
    for item in items:
        own = dict(item) if isinstance(item, dict) else {"table": item}
        for key in own.keys() & {*_OWN, *_OF_FIT}:
            raise document.error(f"{key} belongs above the first [section]", "data", key)
        document.check_keys(own, OPTIONS, "data")
        if not isinstance(own.get("table"), str):
            raise document.error('each [[data]] names its file: table = "emf.csv"', "data")
        tables.append(own | {"table": _path(folder, own["table"])})
    return tables


def _outputs(document: Document, folder: Path) -> dict[str, Path]:
    """A job may come from anyone, so it writes only its own kinds of file, in its own folder."""
    given = document.table(document.content, "output")
    document.check_keys(given, OUTPUTS, "output")
    paths = {}
    for key in given:
        path = paths[key] = _path(folder, document.text_of(given, "output", key))
        inside = Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder))
        if not inside or path.suffix.lower() not in OUTPUTS[key]:
            raise document.error(
                f"the {key} must be a {OUTPUTS[key][0]} file in the job's folder; the command"
                " line can put it elsewhere",
                "output",
                key,
            )
    return paths
