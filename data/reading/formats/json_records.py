"""JSON and JSON Lines: every collection of records in a document becomes a sheet, named by its path."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from chaincast.data import limits
from chaincast.data.reading.cells.sheets import Sheet, grid
from chaincast.data.reading.dates.labels import parse_date
from chaincast.data.reading.formats.json_cubes import Record, cube_tables
from chaincast.errors import ChaincastError

_OPENING = re.compile(r'\s*(//.*\s+)?(\{\s*["}]|\[\s*[-\[\]{"\d])')
_NOT_SPACE = re.compile(r"\S")
_UNIX_MILLISECONDS = re.compile(r"-?\d{9,13}|0")


def json_sheets(text: str) -> list[Sheet] | None:
    """The tables in a JSON text; None if it does not open as JSON does."""
    if not _OPENING.match(text):
        return None
    limits.check_cells(text.count(","))
    tables = defaultdict(list)
    try:
        for path, record in _records(_parse(text), "", {}):
            tables[path].append(record)
    except RecursionError:
        raise ChaincastError("the JSON is nested too deeply to be data.") from None
    return [_sheet(path, records) for path, records in tables.items()] or [Sheet(grid([["no records"]]))]


def _parse(text: str) -> Any:
    """The JSON document in a text, or the list of several that follow each other."""
    decoder, documents, position = json.JSONDecoder(parse_int=float, strict=False), [], 0
    try:
        while opening := _NOT_SPACE.search(text, position):
            document, position = decoder.raw_decode(text, opening.start())
            documents.append(document)
    except json.JSONDecodeError as error:
        raise ChaincastError(f"it is not valid JSON: {error}.") from error
    return documents[0] if len(documents) == 1 else documents


def _sheet(name: str, records: list[Record]) -> Sheet:
    fields = list(dict.fromkeys(chain.from_iterable(records)))
    limits.check_cells(len(fields) * len(records))
    columns = [[field, *(_cell(record.get(field)) for record in records)] for field in fields]
    return Sheet(grid(columns).T, name)


def _cell(value: Any) -> object:
    if value is None:
        return ""
    return value if isinstance(value, float) else str(value).strip()


def _is_scalar(node: Any) -> bool:
    return not isinstance(node, dict | list)


def _records(node: Any, path: str, inherited: Record) -> Iterator[tuple[str, Record]]:
    """Each record under `node` with the path of its collection. `inherited` holds the fields of enclosing records."""
    if isinstance(node, dict) and (cubes := cube_tables(node)):
        for name, records in cubes.items():
            yield from ((f"{path}.{name}".strip("."), inherited | record) for record in records)
    elif records := _tabular(node):
        yield from ((path, inherited | record) for record in records)
    elif isinstance(node, list):
        for item in node:
            yield from _item_records(item, path, inherited)
    elif isinstance(node, dict):
        named_series = sum(map(_is_dated, node.values())) > 1
        for key, child in node.items():
            if named_series and _is_dated(child):
                yield from _records(child, path, inherited | {"series": key})
            else:
                yield from _records(child, f"{path}.{key}".lstrip("."), inherited)


def _tabular(node: Any) -> list[Record]:
    """The records of a node that is a table as it stands."""
    if isinstance(node, dict):
        return _from_columns(node) or _from_dated_keys(node)
    kinds = set(map(type, node)) if isinstance(node, list) else None
    if kinds == {dict} and _all_scalars(chain.from_iterable(map(dict.values, node))):
        return node
    return _from_rows(node) if kinds == {list} and _all_scalars(chain.from_iterable(node)) else []


def _item_records(item: Any, path: str, inherited: Record) -> Iterable[tuple[str, Record]]:
    """The records in an item of a list: itself, unless it holds a table. Lists beside a value are footnotes."""
    if not isinstance(item, dict):
        return _records(item, path, inherited)
    shared = inherited | _fields({key: value for key, value in item.items() if not isinstance(value, list)})
    nested = [] if _is_scalar(item.get("value", [])) else list(_records(item, path, shared))
    return nested if len(nested) > 1 else [(path, inherited | _fields(item))]


def _all_scalars(nodes: Iterable[Any]) -> bool:
    return {dict, list}.isdisjoint(map(type, nodes))


def _fields(record: dict[str, Any], prefix: str = "") -> Record:
    """The scalars of a record; those of an object or a short list inside it get names like ``country.id``."""
    fields = {}
    for key, value in record.items():
        name = f"{prefix}{key}"
        if _is_scalar(value):
            fields[name] = value
        elif isinstance(value, list) and len(value) <= 8 and _all_scalars(value):
            fields |= {name: value[0]} if len(value) == 1 else {f"{name}.{i}": item for i, item in enumerate(value, 1)}
        elif isinstance(value, dict) and not _is_dated(value):
            inner = _fields(value, f"{name}.")
            fields |= {name: next(iter(inner.values()))} if len(inner) == 1 else inner
    return fields


def _from_rows(rows: list[list[Any]]) -> list[Record]:
    """The records in ``[["date", "gdp"], ["2020Q1", 1.5], ...]``, with or without the first row."""
    has_header = all(isinstance(cell, str) and not parse_date(cell) for cell in rows[0][:1])
    names = [str(_cell(cell)) for cell in rows[0]] if has_header else ["period", "value"]
    names += [f"column {i + 1}" for i in range(len(names), max(map(len, rows)))]
    return [dict(zip(names, row, strict=False)) for row in rows[has_header:]]


def _from_columns(node: dict[str, Any]) -> list[Record]:
    """The records in ``{"period": [...], "value": [...]}``, or in rows under ``data`` beside their ``columns``."""
    names = node.get("columns") or node.get("column_names")
    rows = node.get("data")
    if isinstance(names, list) and isinstance(rows, list) and all(isinstance(row, list) for row in rows):
        index = node.get("index")
        labels = [{"index": label} for label in index] if isinstance(index, list) else [{}] * len(rows)
        return [label | dict(zip(map(str, names), row, strict=False)) for label, row in zip(labels, rows, strict=False)]
    lists = {key: value for key, value in node.items() if isinstance(value, list) and _all_scalars(value)}
    if not lists and all(isinstance(column, dict) and "0" in column for column in node.values()):
        lists = {key: list(column.values()) for key, column in node.items()}
    length = max(map(len, lists.values()), default=0)
    columns = {key: values for key, values in lists.items() if len(values) == length}
    has_longer_list = any(isinstance(value, list) and len(value) > length for value in node.values())  # of records
    if length < 2 or len(columns) < 2 or has_longer_list:
        return []
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _is_dated(node: Any) -> bool:
    """Whether a node is an object whose keys are dates."""
    keys = node if isinstance(node, dict) else ()
    return len(keys) > 1 and all(parse_date(key) or _UNIX_MILLISECONDS.fullmatch(key) for key in keys)


def _from_dated_keys(node: dict[str, Any]) -> list[Record]:
    """The records in ``{"2020Q1": 1.5, ...}``; a value may be a record, or be keyed by dates as a vintage is."""
    if not _is_dated(node):
        return []
    return [
        {"": key} | (_fields(value) if isinstance(value, dict) else {"value": value}) for key, value in node.items()
    ]
