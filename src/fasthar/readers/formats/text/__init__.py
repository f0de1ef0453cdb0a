"""Text with a row, or part of one, on each line."""
