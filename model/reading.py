"""From a TOML file or a dictionary to a checked case, and a case to and from the JSON stored with results."""

import json
import tomllib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError

from cimenta.model import units
from cimenta.model.case import CASE_FORMAT, Case
from cimenta.model.checks.consistency import problems_of
from cimenta.model.errors import InputError, nearest
from cimenta.model.fields import DIMENSIONS
from cimenta.model.loads import ACTIONS
from cimenta.model.mesh_reading import MeshReader, fill_mesh
from cimenta.model.sheets import Row, read_sheet
from cimenta.model.spelling import respelt
from cimenta.model.strata import Stratum
from cimenta.model.text import read_text

_EXPECTED = {
    "tuple_type": "expected a list, in square brackets, or tables written as [[name]]",
    "model_type": "expected a table of keys",
    "dict_type": "expected a table, such as { name = 3 }",
    "string_type": "expected a text, in quotes",
    "bool_type": "expected true or false",
    "too_short": "is empty; add an entry",
    "missing": "is missing; add it",
}


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{path}: is not valid TOML: {error}. Use a decimal point in numbers, "
            'and straight quotes around texts and values with units, as in E = "5 MPa"'
        ) from None


def build_case(
    data: Mapping[str, Any],
    *,
    folder: str | PathLike[str] = ".",
    name: str = "case",
    read_mesh: MeshReader | None = None,
) -> Case:
    """Check a case given as a dictionary with the keys of a case file. Tables that it names are in `folder`."""
    data = respelt(data, Case)
    if isinstance(data.get("format"), int) and data["format"] > CASE_FORMAT:
        raise InputError(f"{name}: format {data['format']} is newer than this Cimenta reads; upgrade Cimenta")
    system = data.get("units", "kN-m")
    if system not in get_args(units.UnitSystem):
        raise InputError(f'{name}: units: "{system}" is unknown: {nearest(str(system), get_args(units.UnitSystem))}')
    rows = _fill_strata(data, Path(folder))
    _fill_measurements(data, Path(folder), system)
    columns = _fill_columns(data, Path(folder))
    fill_mesh(data, Path(folder), system, read_mesh)
    kind = data["model"].get("kind") if isinstance(data.get("model"), Mapping) else None

    def where(path: tuple[Any, ...]) -> str:
        if rows and path[:1] == ("strata",) and len(path) > 1:
            return ", column ".join([rows[path[1]], *map(str, path[2:3])])
        if path[:3] in columns and len(path) > 3:
            return ", column ".join([columns[path[:3]][path[3]], *map(str, path[4:5])])
        return f"{name}: {describe(data, path)}".removesuffix(": ")

    try:
        case = Case.model_validate(data, context={"units": system, "kind": kind})
        problems = list(problems_of(case))
    except ValidationError as error:
        problems = explain(error)
    if problems:
        raise InputError("\n".join(f"{where(path)}: {message}" for path, message in problems[:20]))
    return case


def case_to_json(case: Case) -> str:
    """The keys that the case states, in kN, m and days, with its tables filled in."""
    return case.model_dump_json(exclude_unset=True)


def case_from_json(text: str) -> Case:
    return Case.model_validate(json.loads(text))


def _fill_strata(data: dict[str, Any], folder: Path) -> list[str]:
    """Replace the name of a table of strata with its rows, and say where each row stands."""
    if not isinstance(data.get("strata"), str):
        return []
    rows = read_sheet(folder / data["strata"], Stratum.model_fields, texts=("name", "model", "drains"))
    words = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
    data["strata"] = [dict(row.cells) for row in rows]
    for stratum in data["strata"]:
        if "drains" in stratum:
            stratum["drains"] = words.get(stratum["drains"].lower(), stratum["drains"])
        if "model" in stratum:
            stratum["model"] = stratum["model"].lower()
    return [row.where for row in rows]


def _fill_columns(data: dict[str, Any], folder: Path) -> dict[tuple[Any, ...], list[str]]:
    """Replace the name of each table of columns with its rows, and say where they stand, by the path of its key."""
    places: dict[tuple[Any, ...], list[str]] = {}
    if not isinstance(data.get("loads"), list):
        return places
    data["loads"] = loads = list(data["loads"])
    for index, load in enumerate(loads):
        if isinstance(load, dict) and isinstance(load.get("columns"), str):
            rows = read_sheet(
                folder / load["columns"], ("name", "x", "y", *ACTIONS, "size", "width", "length"), ("name",)
            )
            loads[index] = load | {"columns": [_column(row) for row in rows]}
            places["loads", index, "columns"] = [row.where for row in rows]
    return places


def _column(row: Row) -> dict[str, Any]:
    cells = row.cells
    column: dict[str, Any] = {key: cells[key] for key in (*ACTIONS, "size") if key in cells}
    if "x" not in cells or not column.keys() & set(ACTIONS):
        raise InputError(f"{row.where}: a column needs x, y and a force or moment; fill them in, or remove the row")
    if sides := [cells[key] for key in ("width", "length") if key in cells]:
        if len(sides) == 1 or "size" in cells:
            raise InputError(f"{row.where}: give either size, or both width and length")
        column["size"] = sides
    return column | {"at": [cells[key] for key in "xy" if key in cells]}


def _fill_measurements(data: dict[str, Any], folder: Path, system: units.UnitSystem) -> None:
    if not isinstance(data.get("measurements"), list):
        return
    data["measurements"] = entries = [
        dict(entry) if isinstance(entry, dict) else entry for entry in data["measurements"]
    ]
    for entry in entries:
        if not isinstance(entry, dict) or not isinstance(entry.get("file"), str):
            continue
        path, field = folder / entry["file"], str(entry.get("field", "settlement"))
        if "times" in entry or "values" in entry:
            raise InputError(f"{path}: the measurement that names this file also has times or values; keep one form")
        if field in DIMENSIONS:
            rows = [
                row for row in read_sheet(path, ("time", "settlement", "excess_pore_pressure")) if field in row.cells
            ]
            if not rows:
                raise InputError(f'{path}: there are no values in a column "{field}"; add them')
            entry["times"] = [row.quantity("time", units.TIME) for row in rows]
            dimension = DIMENSIONS[field]
            entry["values"] = [row.quantity(field, dimension, system) / dimension.size(system) for row in rows]


def explain(error: ValidationError) -> list[tuple[tuple[Any, ...], str]]:
    """Pydantic's findings in plain words, one for each key."""
    problems: dict[tuple[Any, ...], str] = {}
    for found in error.errors():
        path = tuple(part for part in found["loc"] if "[" not in str(part) and part not in ("float", "str"))
        message = _EXPECTED.get(found["type"], found["msg"].removeprefix("Value error, "))
        if path[-1:] == ("scale",):
            message = 'expected a list of load names, as ["weight"], or "gravity"'
        elif found["type"] == "literal_error":
            choices = found["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
            message = f'"{found["input"]}" is not offered: {nearest(str(found["input"]), choices)}'
        elif found["type"] == "too_short" and any(other[: len(path)] == path for other in problems):
            continue
        problems.setdefault(path, message)
    return list(problems.items())


def describe(data: Any, path: tuple[Any, ...]) -> str:
    """A path in the case as the user sees it: `[[strata]] 2 ("clay"), nu`."""
    if len(path) < 2:
        return f"[{path[0]}]" if path and isinstance(data.get(path[0]), Mapping) else "".join(path)
    table, inner = f"[{path[0]}]", path[1:]
    if isinstance(path[1], int):
        entry = data[path[0]][path[1]] if isinstance(data[path[0]], list | tuple) else None
        name = f' ("{entry["name"]}")' if isinstance(entry, Mapping) and "name" in entry else ""
        table, inner = f"[[{path[0]}]] {path[1] + 1}{name}", path[2:]
    return ", ".join([table, *(f"entry {part + 1}" if isinstance(part, int) else part for part in inner)])
