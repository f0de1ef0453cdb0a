"""The start of the `fasthar` command's process."""

import gc
import sys


def run() -> None:
    # Starting makes many objects and no garbage. Looking through them then, and again at the exit,
    # takes a fifth of a short run, so the first collection is put off.
    usual = gc.get_threshold()
    gc.set_threshold(200_000)
    gc.callbacks.append(lambda *_: gc.set_threshold(*usual))
    try:
        from .cli import main

        main()
    except KeyboardInterrupt:  # before typer was there to catch it
        sys.exit(130)
    finally:
        gc.freeze()


if __name__ == "__main__":
    run()
