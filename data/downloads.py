"""Downloads that end in bounded time and size, and a cache that never holds half a file."""

import io
import os
import time
import uuid
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from chaincast.data import limits
from chaincast.errors import ChaincastError

SILENCE_SECONDS = 15.0  # to connect, and between two packets
TOTAL_SECONDS = 300.0  # for one attempt, so that a server that trickles cannot hold a study up for ever
RETRY_PAUSES = (0.5, 2.0)
_PASSING_FAULTS = {408, 429, 500, 502, 503, 504}  # HTTP statuses that are worth another try


class UnavailableError(ChaincastError):
    """The data could not be had, as opposed to not understood."""


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "chaincast"


def download(url: str) -> bytes:
    """The content at `url`. Faults that may pass are retried; a refusal is not."""
    if os.environ.get("CHAINCAST_OFFLINE", "").lower() not in ("", "0", "false", "no"):
        raise UnavailableError("downloads are switched off by CHAINCAST_OFFLINE.")
    pauses = list(RETRY_PAUSES)
    while True:
        try:
            return _attempt(url)
        except ChaincastError:
            raise
        except (OSError, ValueError) as error:  # the exceptions of requests derive from these
            cause, may_pass = _diagnose(error)
            if not (may_pass and pauses):
                raise UnavailableError(f"the download failed: {cause}.") from error
            time.sleep(pauses.pop(0))


def _attempt(url: str) -> bytes:
    import pooch

    buffer = _BoundedBuffer()
    with ExitStack() as responses:

        def close_later(response: Any, **_: object) -> None:
            responses.callback(response.close)  # pooch leaves the connection open when a download fails

        downloader = pooch.HTTPDownloader(timeout=SILENCE_SECONDS, chunk_size=1 << 14, hooks={"response": close_later})
        downloader(url, buffer, None)
    return buffer.getvalue()


def _diagnose(error: Exception) -> tuple[str, bool]:
    """The cause in plain words, and whether another try may help."""
    response = getattr(error, "response", None)
    if response is not None:
        return f"the server answered {response.status_code} {response.reason}", response.status_code in _PASSING_FAULTS
    if isinstance(error, ValueError):
        return "that is not a valid address", False
    if "timed out" in str(error):
        return f"the server was silent for {SILENCE_SECONDS:g} seconds", True
    if "CERTIFICATE" in str(error):
        return "the server's certificate could not be verified", False
    return "the server could not be reached, or broke off", True


class _BoundedBuffer(io.BytesIO):
    def __init__(self) -> None:
        super().__init__()
        self._deadline = time.monotonic() + TOTAL_SECONDS

    def write(self, chunk: Any, /) -> int:
        limits.check_file_size(self.tell() + len(chunk))
        if time.monotonic() > self._deadline:
            raise UnavailableError(f"the download took more than {TOTAL_SECONDS:g} seconds.")
        return super().write(chunk)


def store(path: Path, content: bytes) -> None:
    """Write through a rename, so that readers see the old file or the new one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex}")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
