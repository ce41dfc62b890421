"""Speed, as ratios within one run. `make benchmark` runs all of it, and `python -m benchmarks NAME...` a part."""
