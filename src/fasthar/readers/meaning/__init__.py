"""Stage 3: which columns are which sensor, in what unit and on what clock."""
