"""Real processes that are stopped midway end, once continued, with the files of an undisturbed run."""

import signal
import time

import pytest

from tests.running import command, everything, rate, start

pytestmark = pytest.mark.slow
resource = pytest.importorskip("resource", reason="Windows has neither these signals nor these limits")


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    """The command, long enough to be caught midway, and the files that it gives undisturbed."""
    folder = tmp_path_factory.mktemp("undisturbed")
    rate(size=52).to_csv(folder / "rate.csv")
    words = "study", "--data", folder / "rate.csv", "--chains", 2, "--draws", 300, "--burn-in", 100_000, "--workers", 1
    assert command(*words, "--out", folder / "out") == 0
    return words, without_manifest(folder / "out")


def without_manifest(folder):
    return {name: content for name, content in everything(folder).items() if name != "run.json"}


def wait_for_units(process, folder, count):
    deadline = time.monotonic() + 300
    while len(list(folder.glob("units/*.json"))) < count:
        assert process.poll() is None and time.monotonic() < deadline, process.communicate()
        time.sleep(0.01)


@pytest.mark.parametrize(("how", "status"), [(signal.SIGKILL, -signal.SIGKILL), (signal.SIGINT, 130)])
def test_a_killed_run_continues(job, tmp_path, capsys, how, status):
    words, undisturbed = job
    process = start(*words, "--out", tmp_path, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    wait_for_units(process, tmp_path, 2)
    process.send_signal(signal.SIGSTOP)
    assert command(*words, "--out", tmp_path) == 2 and "another run is writing" in capsys.readouterr().err
    process.send_signal(how)
    process.send_signal(signal.SIGCONT)
    assert "Traceback" not in process.communicate()[1] and process.returncode == status
    assert not list(tmp_path.glob("*.csv"))
    assert command(*words, "--out", tmp_path) == 0 and "of 12 fits are stored already" in capsys.readouterr().err
    assert without_manifest(tmp_path) == undisturbed


def test_a_write_that_fails_loses_nothing_and_leaves_nothing_half_written(job, tmp_path, capsys):
    words, undisturbed = job
    limit = len(undisturbed["scores.csv"]) // 2
    process = start(
        *words, "--out", tmp_path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
    )
    errors = process.communicate()[1]
    assert process.returncode == 2 and "File too large" in errors and "Traceback" not in errors
    assert without_manifest(tmp_path).items() <= undisturbed.items()
    assert command(*words, "--out", tmp_path) == 0 and "12 of 12 fits are stored already" in capsys.readouterr().err
    assert without_manifest(tmp_path) == undisturbed
