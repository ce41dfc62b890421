"""Downloads that end in bounded time and size."""

import os
import threading
import time
from concurrent.futures import Future, wait

from chaincast.errors import ChaincastError

SILENCE_SECONDS = 15.0  # to connect, and between two packets
TOTAL_SECONDS = 300.0  # for all tries together, so that a server that trickles cannot hold a study up for ever


class UnavailableError(ChaincastError):
    """A download failed or is switched off, so a cached copy or another dataset may stand in."""


def download(url: str) -> bytes:
    """The content at `url`. Faults that may pass are retried; a refusal is not."""
    if os.environ.get("CHAINCAST_OFFLINE", "").lower() not in ("", "0", "false", "no"):
        raise UnavailableError("downloads are switched off by CHAINCAST_OFFLINE.")
    from chaincast.data import transfer

    content: Future[bytes] = Future()
    abandoned = threading.Event()

    def work() -> None:
        try:
            content.set_result(transfer.get(url, SILENCE_SECONDS, abandoned))
        except Exception as error:
            content.set_exception(error)

    # A socket's timeout starts anew with every byte, so only another thread can keep the time for the whole.
    threading.Thread(target=work, name="chaincast-download", daemon=True).start()
    deadline = time.monotonic() + TOTAL_SECONDS
    try:
        while not wait([content], timeout=0.1).done:  # on Windows, Ctrl-C cannot break into a long wait
            if time.monotonic() >= deadline:
                raise UnavailableError(f"the download took more than {TOTAL_SECONDS:g} seconds.")
        return content.result()
    except transfer.TransferError as error:
        raise UnavailableError(f"the download failed: {error}.") from error
    finally:
        abandoned.set()
