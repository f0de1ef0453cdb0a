"""Recipes, fitting, evaluation and export. Most of it needs the `train` extra."""
