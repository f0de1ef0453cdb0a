"""A model and the engine as a C library: `fasthar export --format c`."""
