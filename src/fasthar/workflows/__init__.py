"""`fasthar.train`, `fasthar.evaluate` and `fasthar.load_windows`, which the commands call too."""
