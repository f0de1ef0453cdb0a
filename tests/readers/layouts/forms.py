"""JSON, packets, tagged rows, labelled lines and raw counts."""

import json

import numpy as np
from samples import ACC, GYRO, IN_G, LINEAR, NANOSECONDS, TIME, UP, text

from .writing import (
    AT_EPOCH,
    DEGREES,
    FIELD,
    IN_UTC,
    MG,
    MS,
    PACKETS,
    ROWS,
    UNIX,
    Layout,
    axes,
    dates,
    json_lines,
    lines,
    plain,
    xyz,
)

LAYOUTS = {
    "JSON Lines": Layout(
        json_lines({"timestamp": t} | xyz(a) for t, a in zip(TIME, IN_G, strict=True))
    ),
    "JSON Lines, nested, with damage": Layout(
        "0.1}}\n"
        + json_lines(
            {"t": TIME[i], "accel": xyz(ACC[i]), "gyro": DEGREES[i].tolist()} for i in ROWS
        ),
        GYRO,
        note="dropped 1 damaged line",
    ),
    "SensorServer": Layout(
        json_lines(
            {
                "type": f"android.sensor.{name}",
                "timestamp": int(MS[i]) * 10**6,
                "values": v[i].tolist(),
            }
            for i in ROWS
            for name, v in (("accelerometer", ACC), ("gyroscope", GYRO), ("magnetic_field", FIELD))
        ),
        GYRO,
    ),
    "Sensor Logger's pushes": Layout(
        json_lines(
            {
                "messageId": 0,
                "payload": [
                    {"name": name, "time": int(NANOSECONDS[i]), "values": xyz(values[i])}
                    for i in packet
                    for name, values in (("accelerometer", LINEAR), ("gravity", UP))
                ],
            }
            for packet in PACKETS
        ),
        started=AT_EPOCH,
    ),
    "Movesense": Layout(
        json.dumps(
            {
                "Meas": {
                    "IMU6": [
                        {
                            "ArrayAcc": [*map(xyz, ACC[p])],
                            "ArrayGyro": [*map(xyz, DEGREES[p])],
                            "Timestamp": int(MS[p[0]]),
                        }
                        for p in PACKETS
                    ]
                }
            }
        ),
        GYRO,
    ),
    "packets of triples": Layout(
        json_lines({"ts": int(MS[p[0]]), "samples": MG[p].tolist()} for p in PACKETS)
    ),
    "packets by axis": Layout(json.dumps([{"time": TIME[p[0]]} | xyz(ACC[p].T) for p in PACKETS])),
    "JSON by column": Layout(
        json.dumps({"time": list(TIME), "acc": xyz(ACC.T), "gyro": xyz(GYRO.T)}), GYRO
    ),
    "JSON arrays beside their times": Layout(json.dumps({"t": list(TIME), "acc": ACC.tolist()})),
    "JSON with a rate": Layout(
        json.dumps({"sampleRate": 50, "startTime": UNIX, "data": [*map(xyz, ACC)]}, indent=1),
        started=IN_UTC,
    ),
    "JSON as pandas splits it": Layout(
        json.dumps(
            {"columns": ["t", "ax", "ay", "az"], "data": np.column_stack([TIME, ACC]).tolist()}
        )
    ),
    "JSON rows without names": Layout(
        json.dumps(np.column_stack([TIME, ACC, GYRO]).tolist()), GYRO
    ),
    "a JSON file for each sensor": Layout(
        {
            f"{name}.json": json.dumps([{"t": TIME[i]} | xyz(v[i]) for i in ROWS])
            for name, v in (("accel", ACC), ("gyro", GYRO))
        },
        GYRO,
    ),
    "a stamp on each packet's first row": plain(np.where(ROWS % 8, "", MS.astype(str))),
    "a packet in each row": Layout(
        text("time," + ",".join(axes(f"a{{}}{i}") for i in range(8)), MS[::8], ACC.reshape(-1, 24))
    ),
    "GnssLogger": Layout(
        "# Header Description:\n# UncalAccel,utcTimeMillis,"
        + axes("UncalAccel{}Mps2", "Bias{}", letters="XYZ")
        + "\n# UncalGyro,utcTimeMillis,"
        + axes("UncalGyro{}RadPerSec", letters="XYZ")
        + "\n# Fix,Provider,Lat\n"
        + lines(
            "UncalAccel,{0},{1},{2},{3},0,0,0\nUncalGyro,{0},{4},{5},{6}\nFix,gps,1",
            UNIX * 1000 + MS,
            ACC,
            GYRO,
        ),
        GYRO,
        IN_UTC,
    ),
    "GetSensorData": Layout(
        "% Accelerometer data: \t'ACCE;SensorTimestamp(s);Acc_X(m/s^2);Acc_Y(m/s^2);Acc_Z(m/s^2)'\n"
        + lines("ACCE;{};{};{};{}\nLIGH;1;2", TIME, ACC)
    ),
    "tags after the stamp": Layout(
        lines(
            "{0}\tTYPE_ACCELEROMETER\t{1}\t{2}\t{3}\t3\n{0}\tTYPE_GYROSCOPE\t{4}\t{5}\t{6}\t3",
            MS,
            ACC,
            GYRO,
        ),
        GYRO,
    ),
    "initials for tags": Layout(lines("A,{0},{1},{2},{3}\nG,{0},{4},{5},{6}", MS, ACC, GYRO), GYRO),
    "tags under one header": Layout(
        "kind,t,x,y,z\n" + lines("acc,{0},{1},{2},{3}\ngyr,{0},{4},{5},{6}", MS, ACC, GYRO), GYRO
    ),
    "a sensor to a line": Layout(
        "Test program ...\n"
        + lines(
            "Acceleration:  X = {} , Y = {} , Z = {}\nGyroscope:  X = {} , Y = {} , Z = {}\n",
            MG,
            DEGREES,
        ),
        GYRO,
        options={"rate": 50},
    ),
    "Adafruit": Layout(
        "Sample rate: 50 Hz\n"
        + lines(
            "Acceleration X: {}, Y: {}, Z: {} m/s^2\nRotation X: {}, Y: {}, Z: {} rad/s\n"
            "Temperature: 25.1 degC",
            ACC,
            GYRO,
        ),
        GYRO,
    ),
    "the serial plotter": Layout(
        lines("t:{} ax:{} ay:{} az:{} gx:{} gy:{} gz:{}", MS, IN_G, DEGREES), GYRO
    ),
    "the monitor's stamps": Layout(
        lines("{} -> AcX = {} | AcY = {} | AcZ = {}", dates("%H:%M:%S.%f"), MG)
    ),
    "the monitor's stamps on CSV": Layout(lines("{} -> {},{},{}", dates("%H:%M:%S.%f"), ACC)),
    "a value to a line": Layout(
        lines("Time: {} ms\nAccelerometer:\n X = {}\n Y = {}\n Z = {}", MS, IN_G)
    ),
    "values in brackets": Layout(
        lines("Acc (mg) [ {}, {}, {} ], Gyr (DPS) [ {}, {}, {} ]", MG, DEGREES),
        GYRO,
        options={"rate": 50},
    ),
    "a logger's tag": Layout(lines("I ({}) mpu: acce_x:{}, acce_y:{}, acce_z:{}", MS, IN_G)),
    "logcat": Layout(lines("11-12 {} 51 51 D Main: x={} y={} z={}", dates("%T.%f"), ACC)),
    "names without colons": Layout(lines("T {} Z {} Y {} X {}", MS, ACC[:, ::-1])),
    "JSON keyed by time": Layout(
        json.dumps({str(UNIX * 1000 + MS[i]): xyz(ACC[i]) for i in ROWS}), started=IN_UTC
    ),
    "a browser's events": Layout(
        json_lines(
            {
                "timeStamp": int(MS[i]),
                "acceleration": xyz(LINEAR[i]),
                "accelerationIncludingGravity": xyz(ACC[i]),
            }
            for i in ROWS
        )
    ),
    "Teleplot": Layout(lines(">ax:{}\n>ay:{}\n>az:{}", IN_G), options={"rate": 50}),
    "labelled triples": Layout(
        lines("[{}] acc=({}, {}, {}) gyro [dps]: {} {} {}", MS, ACC, DEGREES), GYRO
    ),
    "a unit on each value": Layout(lines("millis={}; x={}mg; y={}mg; z={}mg", MS, MG)),
    "printed tuples": Layout(lines("({}, {}, {}, {})", TIME, ACC)),
    "WISDM": Layout(lines("33,Walking,{},{},{},{};", 49_105_962_326_000 + MS * 10**6, ACC)),
    "WISDM 2019": Layout(lines("1600,A,{},{},{},{};", 49_105_962_326_000 + MS * 10**6, ACC)),
    "only values and a semicolon": Layout(lines("{},{},{};", ACC), options={"rate": 50}),
    "counts about mid-scale": Layout(
        text("t,x,y,z", TIME, np.rint(IN_G * 4096 + 32768)), options={"acc_unit": 4096}, error=2e-3
    ),
    "counts about a stated zero": Layout(
        "Sensitivity: 3000 counts/g\nZero offset: 20000\n"
        + text("t,x,y,z", TIME, np.rint(IN_G * 3000 + 20000)),
        error=2e-3,
    ),
}
