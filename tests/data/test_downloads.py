"""Providers and addresses, against a server on the loopback interface."""

import os
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from chaincast.data import ReadOptions, downloads, limits, load, load_default
from chaincast.errors import ChaincastError
from tests.data.samples import newest, real_time_workbook, triangle

CSV = b"observation_date,UNRATE\n2020-01-01,3.5\n2020-02-01,3.6\n"
SILENCE, CUT_SHORT = object(), object()


class Handler(BaseHTTPRequestHandler):
    """Gives the server's answers in turn, and the last one ever after."""

    def do_GET(self):
        self.server.requests.append(self.path)
        answer = self.server.answers[min(len(self.server.requests), len(self.server.answers)) - 1]
        if answer is SILENCE:
            self.server.closing.wait()
        elif isinstance(answer, int):
            self.send_error(answer)
        else:
            body = CSV if answer is CUT_SHORT else answer
            self.send_response(200)
            self.send_header("Content-Length", str(len(body) + (answer is CUT_SHORT)))
            self.end_headers()
            self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.answers, server.closing = [], [CSV], threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}"
        for variable in ("CHAINCAST_PHILFED_URL", "CHAINCAST_FRED_URL"):
            monkeypatch.setenv(variable, server.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
        monkeypatch.delenv("CHAINCAST_OFFLINE")
        monkeypatch.setattr(downloads, "RETRY_PAUSES", (0, 0))
        threading.Thread(target=server.serve_forever, args=(0.005,)).start()
        yield server
        server.closing.set()
        server.shutdown()


def cached_files():
    return [path for path in downloads.cache_folder().rglob("*") if path.is_file()]


def test_a_series_is_downloaded_once_and_again_on_refresh(server):
    server.answers = [CSV, CSV + b"2020-03-01,4.4\n"]
    assert len(newest(load("fred:UNRATE"))) == len(newest(load("fred:unrate"))) == 2
    assert len(newest(load("fred:UNRATE", ReadOptions(refresh=True)))) == len(newest(load("fred:UNRATE"))) == 3
    assert server.requests == ["/fredgraph.csv?id=UNRATE"] * 2
    assert len(cached_files()) == 1


@pytest.mark.parametrize(("source", "name"), [("us-gdp", "us-gdp"), ("philfed:ROUTPUTQvQd", "ROUTPUT")])
def test_a_workbook_is_downloaded_and_then_serves_offline(server, monkeypatch, source, name):
    server.answers = [real_time_workbook(triangle(name="ROUTPUT"))]
    online = load(source)
    monkeypatch.setenv("CHAINCAST_OFFLINE", "1")
    assert (online.name, online.fingerprint, server.requests) == (name, load(source).fingerprint, ["/routputqvqd.xlsx"])
    assert "Philadelphia" in online.credit


def test_an_address_is_read_afresh_each_time(server):
    server.answers = [b"date,value\n2001,1\n2002,2\n"]
    assert [load(f"{server.url}/my%20data.csv?x=1").name for _ in server.answers * 2] == ["my data"] * 2
    assert len(server.requests) == 2


def test_passing_faults_are_retried(server):
    server.answers = [503, CUT_SHORT, CSV]
    assert newest(load("fred:UNRATE")) == {"2020-01": 3.5, "2020-02": 3.6}


@pytest.mark.parametrize(
    ("answer", "attempts", "message"),
    [
        (404, 1, "answered 404"),
        (500, 3, "answered 500"),
        (CUT_SHORT, 3, "broke off"),
        (b"<!DOCTYPE html><html>No such page</html>", 1, "web page"),
        (b"", 1, "without data"),
    ],
)
def test_a_failed_download_says_why_and_caches_nothing(server, answer, attempts, message):
    server.answers = [answer]
    with pytest.raises(ChaincastError, match=f"fred:NOPE: .*{message}"):
        load("fred:NOPE")
    assert (len(server.requests), cached_files()) == (attempts, [])


def test_a_silent_server_is_given_up_on(server, monkeypatch):
    server.answers = [SILENCE]
    monkeypatch.setattr(downloads, "SILENCE_SECONDS", 0.05)
    with pytest.raises(ChaincastError, match=r"silent for 0\.05 seconds"):
        load("fred:UNRATE")


@pytest.mark.parametrize(
    ("module", "limit", "message"),
    [(limits, "MAX_FILE_BYTES", "larger than"), (downloads, "TOTAL_SECONDS", "took more")],
)
def test_a_download_stops_at_its_limits(server, monkeypatch, module, limit, message):
    monkeypatch.setattr(module, limit, -1)
    with pytest.raises(ChaincastError, match=message):
        load(server.url)


def test_a_failed_refresh_keeps_the_cached_copy(server):
    server.answers = [CSV, b"<html></html>"]
    before = load("fred:UNRATE")
    with pytest.raises(ChaincastError, match="web page"):
        load("fred:UNRATE", ReadOptions(refresh=True))
    assert load("fred:UNRATE").fingerprint == before.fingerprint


def test_an_old_copy_gives_its_date(server):
    load("fred:UNRATE")
    os.utime(cached_files()[0], (1_584_000_000, 1_584_000_000))
    assert "2020-03" in load("fred:UNRATE").notices[0]


def test_a_cache_that_cannot_be_written_does_not_stop_the_run(server):
    downloads.cache_folder().write_text("a file where the folder should be")
    assert "could not be cached" in load("fred:UNRATE").notices[0]


def test_offline_mode_and_bad_codes_send_no_request(server, monkeypatch):
    with pytest.raises(ChaincastError, match="letters and digits"):
        load("fred:../secret")
    monkeypatch.setenv("CHAINCAST_OFFLINE", "1")
    with pytest.raises(ChaincastError, match="CHAINCAST_OFFLINE"):
        load(server.url)
    assert server.requests == []


def test_the_default_falls_back_when_the_provider_sends_a_web_page(server):
    server.answers = [b"<html></html>"]
    assert load_default().name == "uk-gdp"
