"""A finished unit of work as a file that shows when it is damaged, or belongs to another unit."""

import json
from importlib import metadata
from typing import Any

from chaincast.pipelines.storage.manifest import digest
from chaincast.pipelines.storage.restoring import encoded

_VERSION = metadata.version("chaincast")


def unit_key(*inputs: object) -> str:
    """A hash of all that a result depends on, this release included, so that it can never be taken for another."""
    return digest(_VERSION, *inputs)


def seal(key: str, result: object) -> bytes:
    """A result, which is a dict or a dataclass, as JSON with a checksum."""
    content = json.loads(json.dumps(result, default=encoded))
    return json.dumps({"checksum": digest(key, content), **content}).encode()


def unseal(key: str, content: bytes) -> dict[str, Any] | None:
    """The result in a stored unit; None unless the content is what `seal` made for this key."""
    try:
        result = json.loads(content)
        return result if result.pop("checksum") == digest(key, result) else None
    except (ValueError, KeyError, TypeError, AttributeError):
        return None
