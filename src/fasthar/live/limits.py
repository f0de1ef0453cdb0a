"""What bounds the server's memory and waiting. docs/live.md states the same figures."""

BODY_BYTES = 2 << 20  # of a request
REPLY_BYTES = 16 << 20  # from phyphox
MESSAGE_BYTES = 4096  # of a WebSocket message
LINE_BYTES = 4096
PHONES = 256
VIEWERS = 16  # open pages
NAME_LENGTH = 128  # of a device or a session
LABEL_LENGTH = 40
NOTES = 20  # for each phone
SENSORS = 32  # of motion, for each phone
REFUSALS = 64  # that are remembered, so that each is told once

HELD_MESSAGES = 8  # that wait for an earlier one, for each phone
HOLD = 3.0  # seconds that they wait
HOLD_WHILE_RECORDING = 0.75  # with a tick, under the second that a kill may lose
TICK = 0.2
QUIET = 5.0  # seconds without samples, after which a phone's last predictions are given out
FORGET = 60.0  # seconds without samples, after which a phone may lose its place to a new one
