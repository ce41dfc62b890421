"""The two standards for statistical cubes in JSON, JSON-stat and SDMX-JSON, unrolled into long records."""

import math
from typing import Any

import numpy as np

from chaincast.data import limits
from chaincast.errors import ChaincastError

Record = dict[str, Any]


def cube_tables(node: dict[str, Any]) -> dict[str, list[Record]]:
    """For each structure, a record for each observation, with the code and the label of each dimension.

    The only structure has no name, and a node that is not a cube has none.
    """
    try:
        if isinstance(node.get("dimension"), dict) and "value" in node:
            return {"": _json_stat(node)}
        if "dataSets" in node and ("structure" in node or "structures" in node):
            return _sdmx(node)
    except ChaincastError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise ChaincastError(f"it looks like JSON-stat or SDMX-JSON, but its parts do not fit ({error!r}).") from error
    return {}


def _member(dimension: str, code: str, label: str | None) -> Record:
    return {dimension: code} | ({f"{dimension} label": label} if label else {})


def _json_stat(cube: dict[str, Any]) -> list[Record]:
    """The records of a JSON-stat cube, whose values are listed, or keyed, with the last dimension running fastest."""
    names = cube.get("id") or cube["dimension"]["id"]  # version 1 kept the list among the dimensions
    members = [_categories(name, cube["dimension"][name]["category"]) for name in names]
    shape = [len(categories) for categories in members]
    values = cube["value"]
    if isinstance(values, list) and len(values) != math.prod(shape):
        raise ValueError(f"{len(values)} values for {math.prod(shape)} cells")
    by_position = dict(enumerate(values)) if isinstance(values, list) else {int(k): v for k, v in values.items()}
    limits.check_cells(len(by_position) * 2 * len(names))
    positions = sorted(by_position)
    coordinates = np.transpose(np.unravel_index(np.array(positions, dtype=np.intp), shape)).tolist()
    return [_at(members, place) | {"value": by_position[i]} for i, place in zip(positions, coordinates, strict=True)]


def _categories(dimension: str, category: dict[str, Any]) -> list[Record]:
    labels = category.get("label", {})
    index = category.get("index", list(labels))
    codes = sorted(index, key=index.__getitem__) if isinstance(index, dict) else index
    return [_member(dimension, code, labels.get(code)) for code in codes]


def _sdmx(message: dict[str, Any]) -> dict[str, list[Record]]:
    """The records of an SDMX message, by structure. A data set that names no structure follows the first."""
    structures = [message["structure"]] if message.get("structure") else message["structures"]
    if len(structures) > 1 and sum("structure" not in data_set for data_set in message["dataSets"]) > 1:
        raise ChaincastError("it has several SDMX structures, and does not say which each data set follows.")
    tables: dict[str, list[Record]] = {}
    for data_set in message["dataSets"]:
        place = int(data_set.get("structure", 0))
        name = f"structure {place + 1} {structures[place].get('name', '')}".strip() if len(structures) > 1 else ""
        tables.setdefault(name, []).extend(_data_set(data_set, structures[place]))
    return tables


def _data_set(data_set: dict[str, Any], structure: dict[str, Any]) -> list[Record]:
    """The records of an SDMX data set, whose keys such as "0:2:1" give a position in each dimension."""
    of_series, of_observation = (
        [_sdmx_members(dimension) for dimension in structure["dimensions"].get(level, [])]
        for level in ("series", "observation")
    )
    return [
        _at(of_series, _positions(series_key)) | _at(of_observation, _positions(key)) | {"value": observation[0]}
        for series_key, series in data_set.get("series", {"": data_set}).items()
        for key, observation in series.get("observations", {}).items()
    ]


def _sdmx_members(dimension: dict[str, Any]) -> list[Record]:
    return [_member(dimension["id"], each.get("id") or each["value"], each.get("name")) for each in dimension["values"]]


def _positions(key: str) -> list[int]:
    return [int(position) for position in key.split(":") if position]


def _at(members: list[list[Record]], positions: list[int]) -> Record:
    return {key: value for options, i in zip(members, positions, strict=True) for key, value in options[i].items()}
