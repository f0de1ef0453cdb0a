"""Running a model file: on a whole recording, or on a live stream."""
