"""The C sources, which are installed as `fasthar.csrc` for `fasthar export --format c`."""
