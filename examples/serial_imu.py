"""The whole loop for a Raspberry Pi with a serial IMU: python serial_imu.py /dev/ttyACM0

The board prints one line for each sample: milliseconds, then acceleration in g and angular
velocity in deg/s, as in `1520,0.01,-0.02,1.00,0.3,0.1,-0.2`. Needs pyserial.
"""

import sys

import numpy as np
import serial

import fasthar

stream = fasthar.Stream()
with serial.Serial(sys.argv[1], 115200) as port:
    for line in port:  # sleeps until the board sends something
        try:
            milliseconds, *values = np.array(line.split(b","), float).reshape(7)
        except ValueError:  # a boot message, or half a line
            continue
        acc, gyro = np.multiply(values[:3], 9.80665), np.radians(values[3:])
        for prediction in stream.push(milliseconds / 1000, acc, gyro):
            print(
                f"{prediction.end:.0f} s {prediction.activity} {prediction.confidence:.2f}",
                flush=True,
            )
