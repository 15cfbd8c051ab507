"""What a scan file records of its extras, so that it opens whole without their plugins."""

import json
from collections.abc import Mapping
from typing import Any

from wallframework.errors import InputError
from wallframework.scan.columns import RELEASED_EXTRAS, RESULT_COLUMNS, notes_column
from wallframework.scan.extras import Requested, ScanExtra
from wallframework.scan.fingerprint import own_source_hash
from wallframework.scan.row import ENTRY_KEYS, Row
from wallframework.scan.settings import refusal
from wallframework.scan.store import Store

_RESERVED = (*Row._fields, *ENTRY_KEYS, *RESULT_COLUMNS)


def stored_columns(metadata: Mapping[str, Any]) -> dict[str, list[str]]:
    """The columns of each of a file's extras, without that of its notes."""
    known = RELEASED_EXTRAS | metadata.get("extra_columns", {})
    return {name: list(known.get(name, ())) for name in metadata.get("extras", ())}


def with_extras(
    store: Store, metadata: Mapping[str, Any], extras: Mapping[str, Requested]
) -> dict[str, Any]:
    """The entries of the metadata that describe the file's extras, once these are among them."""
    columns, hashes = stored_columns(metadata), dict(metadata.get("extra_hashes", {}))
    for name, requested in extras.items():
        present = None if requested.is_built_in else _hash_of(requested.extra)
        if name in columns and hashes.get(name) != present:
            if _has_values(store, name, columns[name]):
                raise refusal(
                    store.path,
                    f"the code or the parameters of the extra {name!r} have changed",
                    " The changed extra can also be added under another name, with other columns.",
                )
            columns[name] = []  # it was mended before it gave a value
        hashes[name] = present
        held = [column for column in columns.get(name, ()) if column not in requested.columns]
        order = {column: index for index, column in enumerate(columns.get(name, ()))}
        columns[name] = sorted([*held, *requested.columns], key=lambda c: order.get(c, len(order)))
    _require_distinct(columns, hashes, [*metadata["scanned"], *metadata["fixed"]])
    return {"extras": list(columns), "extra_columns": columns, "extra_hashes": hashes}


def _hash_of(extra: ScanExtra) -> str:
    """Of its code and its parameters, also those that it keeps in private attributes."""
    return own_source_hash(extra) + own_source_hash(getattr(extra, "__dict__", {}))[:16]


def _has_values(store: Store, name: str, columns: list[str]) -> bool:
    entries = (json.loads(row.result).get("extras", {}).get(name, {}) for row in store.rows())
    return any(entry.get(column) is not None for entry in entries for column in columns)


def _require_distinct(
    columns: Mapping[str, list[str]], hashes: Mapping[str, str | None], parameters: list[str]
) -> None:
    """A parameter gives way to a built-in extra's column, as it does to any built-in result."""
    owners = dict.fromkeys(_RESERVED, "wallframework's own results")
    for name, own in columns.items():
        for column in (*own, notes_column(name)):
            owner = owners.get(column)
            if hashes.get(name) and column in parameters:
                owner = owner or "a parameter of the model"
            if owner:
                raise InputError(
                    f"The extra {name!r} has a column {column!r}, but that name is taken by "
                    f"{owner}. Give the column another name."
                )
            owners[column] = f"the extra {name!r}"
