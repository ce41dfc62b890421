"""chaincast installed as users install it, and run far from the checkout. The dependencies are this environment's."""

import os
import shutil
import site
import subprocess
import sys
import venv

import pytest

from tests.running import QUICK_FLAGS, ROOT, everything, rate

pytestmark = pytest.mark.slow


def run(*words, **options):
    finished = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert finished.returncode == 0, finished.stdout + finished.stderr
    return finished.stdout


@pytest.fixture
def checkout(tmp_path):
    """A repository of the files as they are now, so that building leaves nothing in the real one."""
    for name in run("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (tmp_path / "checkout" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, tmp_path / "checkout" / name)
    git = "git", "-c", "user.name=test", "-c", "user.email=test@example.org", "-C", tmp_path / "checkout"
    for words in (["init"], ["add", "."], ["commit", "-m", "A copy"]):
        run(*git, *words)
    return tmp_path / "checkout"


def install(source, folder):
    venv.create(folder, with_pip=True)
    run(folder / "bin/python", "-m", "pip", "install", "--no-deps", source)
    (packages,) = folder.glob("lib/python*/site-packages")
    (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
    return folder / "bin/chaincast", packages / "chaincast"


@pytest.fixture
def work(tmp_path):
    """A working folder with the user's own `models.py` and `data/`."""
    (tmp_path / "work/data").mkdir(parents=True)
    for name in ("models.py", "data/__init__.py", "reports.py"):
        (tmp_path / "work" / name).write_text("raise SystemExit('the user’s own module was imported')")
    rate().to_csv(tmp_path / "work/data/rate.csv")
    return {
        "cwd": tmp_path / "work",
        "env": os.environ | {"PYTHONPATH": ".", "XDG_CACHE_HOME": str(tmp_path / "cache")},
    }


def test_the_wheel_runs_every_command_from_a_read_only_folder(checkout, work, tmp_path):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, checkout)
    chaincast, package = install(next(tmp_path.glob("*.whl")), tmp_path / "venv")
    for folder in [package, *(path for path in package.rglob("*") if path.is_dir() and path.name != "__pycache__")]:
        shutil.rmtree(folder / "__pycache__", ignore_errors=True)
        (folder / "__pycache__").touch()  # a file in the way stops root too, whom permissions do not
        folder.chmod(0o555)
    before, draws = everything(package), "out/draws/rate_ms-ar_2001Q1.nc"
    assert "uk-gdp" in run(chaincast, "data", "uk-gdp", **work)
    for words in (
        [
            "study",
            "--data",
            "data/rate.csv",
            "--model",
            "ms-ar,ar,ar-sv,ms-ar-ml",
            *QUICK_FLAGS,
            "--keep-draws",
            "--out",
            "out",
        ],
        ["forecast", "--data", "uk-gdp", "--engine", "pymc", *QUICK_FLAGS],
        ["score", draws, "--means", "y_mean", "--sds", "y_sd"],
        ["simulate", "--replicates", 2],
        ["report", "out"],
    ):
        assert "report.html" in run(chaincast, *words, **work)
    assert everything(package) == before and list((tmp_path / "cache").rglob("*.nbi"))


def test_a_git_url_installs_a_working_study(checkout, work, tmp_path):
    chaincast, _ = install(f"git+{checkout.as_uri()}", tmp_path / "venv")
    assert "uk-gdp" in run(chaincast, "study", "--first-origin", "2025Q1", *QUICK_FLAGS, **work)
