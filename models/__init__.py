"""Shipped models and recipes. The package holds data only."""
