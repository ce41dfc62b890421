import sys

from benchmarks import (
    commands,
    competitions,
    crps,
    everyday,
    fred_qd,
    models,
    pages,
    panel,
    questions,
    reading,
    scaling,
    scoring,
    significance,
    var,
)

BENCHMARKS = {
    "commands": commands.main,
    "everyday": everyday.main,
    "models": models.main,
    "questions": questions.main,
    "pages": pages.main,
    "fred-qd": fred_qd.main,
    "panel": panel.main,
    "competitions": competitions.main,
    "scaling": scaling.main,
    "crps": crps.main,
    "reading": reading.main,
    "scoring": scoring.main,
    "significance": significance.main,
    "var": var.main,
}

for name in sys.argv[1:] or BENCHMARKS:
    if name not in BENCHMARKS:
        sys.exit(f"Choose from {', '.join(BENCHMARKS)}.")
    print(f"\n== {name}", flush=True)
    BENCHMARKS[name]()
