"""What is known of the shipped models as they were released, for the files of those releases.

``released_models.json`` has the source hash of each model in versions 0.1.0 and 0.2.0. The files of
0.1.0 hold no probes, so for its models there is also a digest of their behaviour at one point.
Later files say all that is needed themselves, so the list never grows.
"""

import functools
import hashlib
import json
from pathlib import Path
from typing import Any

from wallframework.scan import probes
from wallframework.scan.fingerprint import is_shipped, shipped_classes_in, source_hash


def behaves_as_released(model: Any, stored_hash: str) -> bool:
    """Whether the hash is that of this shipped model in a release, whose values it still gives."""
    entry = _released().get(model.__name__, {}) if is_shipped(model) else {}
    if entry.get("source_hash") != stored_hash or "digest" not in entry:
        return False
    found = probes.behaviour(lambda: model(**entry["values"]))
    text = " ".join(f"{value:.8e}" if isinstance(value, float) else str(value) for value in found)
    return hashlib.sha256(text.encode()).hexdigest().startswith(entry["digest"])


def uses_changed_shipped_code(model: Any) -> bool:
    """Whether the model's source hash covers a shipped model that has changed since 0.2.0."""
    return any(
        source_hash(cls) != _released()[cls.__name__]["source_hash"]
        for cls in shipped_classes_in(model)
        if cls.__name__ in _released()
    )


@functools.cache
def _released() -> dict[str, dict[str, Any]]:
    return json.loads(Path(__file__).with_name("released_models.json").read_text("utf-8"))
