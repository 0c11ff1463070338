"""JSON as rows: records, pairs, columns, a plain list, a mapping, or JSON Lines."""

import json
from collections import Counter
from collections.abc import Callable
from typing import Any

from ski_env.files.cells import Cell, listing, quote
from ski_env.plumbing.checks import InputError

Grid = list[list[Cell]]
MAX_KEYS = 1000


def json_rows(
    source: str, content: str, is_header: Callable[[list[Cell]], int]
) -> tuple[list[Cell], Grid]:
    """The column names, if the JSON has any, and the rows."""
    try:
        return _grid(_parse(content), is_header)
    except json.JSONDecodeError as error:
        cause = f"line {error.lineno} is not valid JSON ({error.msg})"
    except RecursionError:
        cause = "the JSON is nested too deeply"
    except ValueError as error:
        cause = str(error)
    raise InputError(f"Cannot use {source}: {cause}.")


def _parse(content: str) -> Any:
    """One JSON value, or a list of the values that follow one another."""
    decoder = json.JSONDecoder(object_pairs_hook=_object)
    values, at = [], 0
    while at < len(content):
        if content[at].isspace():
            at += 1
        else:
            value, at = decoder.raw_decode(content, at)
            values.append(value)
    return values[0] if len(values) == 1 else values


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f"the key {quote(key)} appears twice in one object")
    return result


def _grid(value: Any, is_header: Callable[[list[Cell]], int]) -> tuple[list[Cell], Grid]:
    if isinstance(value, list):
        return _listed(value, is_header)
    nested = {key: part for key, part in value.items() if isinstance(part, list | dict)}
    named = is_header(list(value))
    if not nested:
        if named:
            return _listed([value], is_header)
        return [], [[key, _cell(part)] for key, part in value.items()]
    if not is_header(list(nested)):
        if len(nested) == 1:  # a wrapper, such as {"title": ..., "options": [...]}
            return _grid(next(iter(nested.values())), is_header)
        if len(nested) == len(value) and all(isinstance(part, dict) for part in value.values()):
            return _listed([{"name": key, **part} for key, part in value.items()], is_header)
    columns = [list(p.values()) if isinstance(p, dict) else p for p in nested.values()]
    if len(columns) == 1 and any(isinstance(part, list | dict) for part in columns[0]):
        return _listed(columns[0], is_header)
    if len(set(map(len, columns))) > 1:
        raise ValueError(f"the lists {listing(list(nested))} differ in length")
    if len({tuple(part) for part in nested.values() if isinstance(part, dict)}) > 1:
        raise ValueError(f"the columns {listing(list(nested))} differ in their keys")
    return list(nested), [list(map(_cell, row)) for row in zip(*columns, strict=True)]


def _listed(items: list[Any], is_header: Callable[[list[Cell]], int]) -> tuple[list[Cell], Grid]:
    if items and isinstance(items[0], dict):
        for place, item in enumerate(items, 1):
            if not isinstance(item, dict):
                raise ValueError(f"record {place} is not an object, as the first is")
        keys = list(dict.fromkeys(key for item in items for key in item))
        if len(keys) > MAX_KEYS:
            raise ValueError(f"the records have more than {MAX_KEYS:,} keys, which is the limit")
        return keys, [[_cell(item.get(key, "")) for key in keys] for item in items]
    rows = [list(map(_cell, item if isinstance(item, list) else [item])) for item in items]
    return (rows[0], rows[1:]) if rows and is_header(rows[0]) else ([], rows)


def _cell(value: Any) -> Cell:
    if value is None or type(value) in (str, float) or (type(value) is int and abs(value) < 2**53):
        return value
    return json.dumps(value, ensure_ascii=False)
