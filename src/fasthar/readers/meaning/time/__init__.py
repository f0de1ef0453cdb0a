"""Which column is a sensor's clock, and how its cells become stamps."""
