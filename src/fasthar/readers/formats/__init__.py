"""Stage 2: a file of any format as tables of columns."""
