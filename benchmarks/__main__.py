import sys

from benchmarks import commands, crps, reading, scaling

BENCHMARKS = {"commands": commands.main, "scaling": scaling.main, "crps": crps.main, "reading": reading.main}

for name in sys.argv[1:] or BENCHMARKS:
    if name not in BENCHMARKS:
        sys.exit(f"Choose from {', '.join(BENCHMARKS)}.")
    print(f"\n== {name}", flush=True)
    BENCHMARKS[name]()
