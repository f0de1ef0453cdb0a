"""Stage 4: mending rows and stamps, and joining the sensors into chunks of a `Recording`."""
