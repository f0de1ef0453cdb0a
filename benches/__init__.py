"""The pytest-benchmark suite, and the report that fills docs/performance.md."""

import os

from fasthar.bench import machine

# The libraries size their thread pools as they load, so this comes before any of them.
os.environ.update(machine.ONE_THREAD)
machine.keep_freed_memory()
