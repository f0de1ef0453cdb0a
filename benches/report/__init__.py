"""Regenerates the marked sections of docs/performance.md: python -m benches.report --help."""
