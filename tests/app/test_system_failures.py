"""What the operating system refuses, and what is beyond the limits: one line, and the documented status."""

import errno
import io
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import rich.console

import chaincast as cc
from chaincast import terminal
from chaincast.errors import blaming
from chaincast.pipelines.validation import MAX_SETTINGS
from tests.running import QUICK_FLAGS, ROOT, command, rate, start

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's file names, devices or limits")
LONG = "x" * 300


@pytest.fixture(autouse=True)
def inside(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rate().to_csv("rate.csv")


def refusal(capsys, *words):
    assert command(*words) == 2
    printed = capsys.readouterr()
    assert printed.out == "" and printed.err.count("Error:") == 1
    return printed.err.splitlines()[-1]


PLACES = {
    "data": ["data", "{}/rate.csv"],
    "config": ["study", "--config", "{}/run.toml"],
    "out": ["forecast", "--data", "rate.csv", *QUICK_FLAGS, "--out", "{}/out"],
    "report": ["report", "{}"],
    "score": ["score", "{}/draws.csv", "--outcomes", "rate.csv"],
}


@on_linux
@pytest.mark.parametrize("words", PLACES.values(), ids=PLACES)
def test_a_path_that_is_too_long_is_named(capsys, words):
    line = refusal(capsys, *(word.format(LONG) for word in words))
    assert LONG in line and "too long" in line


@pytest.fixture
def forbidden(monkeypatch):
    """A folder that may not be entered. The refusal is injected, since root meets none."""

    def guarded(function):
        def call(path, *rest, **options):
            if "forbidden" in str(path):
                raise PermissionError(errno.EACCES, "Permission denied", os.fspath(path))
            return function(path, *rest, **options)

        return call

    for owner, name in ((os, "stat"), (os, "lstat"), (os, "mkdir"), (os, "listdir"), (os, "scandir"), (io, "open")):
        monkeypatch.setattr(owner, name, guarded(getattr(owner, name)))
    return "forbidden"


@pytest.mark.parametrize("words", PLACES.values(), ids=PLACES)
def test_a_folder_that_may_not_be_entered_is_named(capsys, forbidden, words):
    line = refusal(capsys, *(word.format(forbidden) for word in words))
    assert forbidden in line and "Permission denied" in line


def test_a_data_folder_that_may_not_be_entered_does_not_turn_the_study_to_uk_data(capsys, forbidden, monkeypatch):
    monkeypatch.setenv("CHAINCAST_DATA_DIR", forbidden)
    assert "forbidden: Permission denied" in refusal(capsys, "study", *QUICK_FLAGS)


@pytest.mark.parametrize(
    ("failure", "message"),
    [
        (OSError(errno.EIO, "Input/output error", "a.csv"), "a.csv: Input/output error."),
        (OSError(errno.EMFILE, "Too many open files", "b.csv"), "a.csv: b.csv: Too many open files."),
        (MemoryError(), "a.csv: this computer ran out of memory"),
    ],
)
def test_any_failure_of_the_system_names_its_file_once(failure, message):
    with pytest.raises(cc.ChaincastError) as caught, blaming("a.csv"):
        raise failure
    assert str(caught.value).startswith(message)


@on_linux
def test_a_latin_1_file_name_runs_and_names_the_series(capsys):
    name = os.fsdecode("données.csv".encode("latin-1"))
    rate("value").to_csv(name)
    assert command("forecast", "--data", name, "--model", "ar", *QUICK_FLAGS, "--out", name + "-out") == 0
    assert "données" in capsys.readouterr().out and "données" in cc.Results.open(name + "-out").report.read_text()


def test_control_characters_never_reach_the_terminal(capsys, monkeypatch):
    monkeypatch.setattr("chaincast.reports.files", lambda *_: [])
    rate("red\x1b[31m\x07").to_csv("red.csv")
    assert command("data", "red.csv") == command("forecast", "--data", "red.csv", "--model", "ar", *QUICK_FLAGS) == 0
    assert command("data", "absent\x1b[31m.csv") == 2
    for printed in capsys.readouterr():
        assert r"\x1b[31m" in printed and "\x1b" not in printed and "\x07" not in printed


def test_a_notebook_without_widgets_gets_lines_of_progress(monkeypatch, capsys, recwarn):
    monkeypatch.setattr(rich.console, "_is_jupyter", lambda: True)
    monkeypatch.setitem(sys.modules, "ipywidgets", None)
    monkeypatch.setenv("FORCE_COLOR", "1")  # as the kernel does
    with terminal.Terminal() as shown:
        for done in range(5):
            shown.progress(done, 4)
    assert "2/4 done" in capsys.readouterr().err and not recwarn


def ended(process):
    errors = process.communicate()[1]
    return process.returncode, errors


@on_linux
@pytest.mark.parametrize("words", [["--version"], ["study", "--help"]], ids=["print", "rich"])
def test_a_full_standard_output_is_one_line(words):
    with Path("/dev/full").open("w") as full:
        status, errors = ended(start(*words, stdout=full))
    assert (status, errors) == (2, "Error: cannot write to standard output: No space left on device.\n")


@pytest.mark.parametrize("words", [["data", "uk-gdp", "--csv"], ["--help"]], ids=["pandas", "rich"])
def test_a_reader_that_has_had_enough_is_no_failure(words):
    reading, writing = os.pipe()
    os.close(reading)
    status, errors = ended(start(*words, stdout=writing))
    os.close(writing)
    assert status == 0 and "Error" not in errors


def script(text, **options):
    return subprocess.run([sys.executable, "-c", text], capture_output=True, text=True, **options)


def test_a_legacy_code_page_keeps_the_minus_sign():
    text = r"from chaincast import streams; streams.guard(); print('\u22121.5 \u6771')"
    assert script(text, env=os.environ | {"PYTHONIOENCODING": "cp1252"}).stdout == "-1.5 ?\n"


CTRL_C_ON_IMPORT = """
import signal, sys

def plainly():
    signal.raise_signal(signal.SIGINT)

def as_another_error():
    try:
        plainly()
    except KeyboardInterrupt:
        raise ImportError("the extension failed to load") from None

class in_a_callback:
    __del__ = lambda self: plainly()

class Interrupter:
    def find_spec(self, name, *_):
        if name == "typer":
            {how}()

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Interrupter())
from chaincast.__main__ import main
main()
"""


@pytest.mark.parametrize("how", ["plainly", "as_another_error", "in_a_callback"])
def test_ctrl_c_at_start_up_is_one_line(how):
    finished = script(CTRL_C_ON_IMPORT.format(how=how))
    assert finished.returncode == 128 + signal.SIGINT and finished.stderr.startswith("Interrupted.")
    assert finished.stderr.count("\n") == 1


VAST = str(10**20)
BEYOND_LIMITS = [
    "study --data rate.csv --horizons 100000",
    f"forecast --data rate.csv --horizons 1,{'9' * 5_000}",
    *(f"study --data rate.csv {flag} {VAST}" for flag in ("--lags", "--chains", "--burn-in", "--draws", "--workers")),
    *(f"simulate {flag} {VAST}" for flag in ("--replicates", "--n")),
]
UNDER_CAPS = """
import resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))  # so that a refusal that never comes fails, and does not hang
from tests.running import command
print(*(command(*line.split()) for line in sys.stdin))
"""


@on_linux
def test_what_is_beyond_a_limit_is_refused_under_a_cap_on_memory():
    with Path("vast.csv").open("wb") as sparse:
        sparse.truncate(10**11)
    within_limits_but_not_memory = "forecast --data rate.csv --chains 10000 --draws 100000000"
    lines = [*BEYOND_LIMITS, "data vast.csv", within_limits_but_not_memory]
    paths = os.pathsep.join([str(ROOT), *filter(None, [os.environ.get("PYTHONPATH")])])
    environment = os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"}
    finished = script(UNDER_CAPS, input="\n".join(lines), env=environment)
    *beyond, memory = (line for line in finished.stderr.splitlines() if line.startswith("Error:"))
    assert finished.stdout.split() == ["2"] * len(lines), finished.stderr
    assert all("limit of" in line for line in beyond) and "GB of memory" in memory


def test_a_vast_range_of_horizons_is_never_spelt_out():
    with pytest.raises(cc.ChaincastError, match="--horizons is above its limit of 600"):
        cc.forecast("rate.csv", horizons=range(1, 10**12))


def test_the_manual_states_every_limit():
    manual = (ROOT / "docs/installing.md").read_text(encoding="utf-8")
    rows = [line for line in manual.splitlines() if line.startswith("|")]
    for flag, most in MAX_SETTINGS.items():
        assert any(f"`{flag}`" in row and f"| {most:,} |" in row for row in rows), flag
