"""What the lines above a header state."""

from zoneinfo import ZoneInfo

import numpy as np
from samples import ACC, GYRO, IN_G, LINEAR, TIME, text

from fasthar.recording import GRAVITY

from .writing import (
    DEGREES,
    FIELD,
    IN_UTC,
    LOCAL,
    MG,
    MS,
    ROWS,
    UNIX,
    XSENS,
    Layout,
    above,
    actilife,
    axes,
    dates,
)

LAYOUTS = {
    "savetxt": Layout("# " + text("time,ax,ay,az,gx,gy,gz", TIME, ACC, GYRO, separator=" "), GYRO),
    "savetxt with commas": Layout("# time ax ay az\n" + text("", TIME, ACC)),
    "a lone %": Layout(
        "% IMU data logger\n% "
        + text("N,MagX,MagY,MagZ,AccX,AccY,AccZ", ROWS, FIELD, MG, separator=" "),
        options={"rate": 50},
    ),
    "units after spaces": Layout(
        "# t [ms]  ax [g]  ay [g]  az [g]\n" + text("", MS, IN_G, separator=" ")
    ),
    "a line for each column": Layout(
        "".join(f"# Column {i + 1}: {name}\n" for i, name in enumerate(["az", "ay", "ax", "time"]))
        + text("", ACC[:, ::-1], TIME)
    ),
    "Gulf Coast": Layout(
        ";Title, X16\n;Start_time, 2024-11-12, 10:15:55.750\n;Temperature, 35.00, deg C, Vbat, 1681"
        "\n;SampleRate, 50,Hz\n;Headers, time,Ax,Ay,Az\n" + text("", TIME + 0.25, MG),
        started=LOCAL,
    ),
    "ActiLife": above(actilife(), axes("Accelerometer {}", letters="XYZ"), IN_G, started=LOCAL),
    "ActiLife without names": above(
        actilife("dd.MM.yyyy at 50 Hz", "12.11.2024"), "", IN_G, started=LOCAL
    ),
    "ActiLife with stamps": Layout(
        actilife("dd/MM/yyyy at 50 Hz")
        + text("Timestamp,ax,ay,az", dates("%d/%m/%Y %H:%M:%S.%f"), IN_G),
        started=LOCAL,
    ),
    "GENEActiv": Layout(
        "Device Type,GENEActiv\nSubject Code,\0\0\0\0\0\0\nTime Zone,GMT +00\n"
        + "Range,-8 to 8\n\n" * 48
        + "\n"
        + text("", dates("%Y-%m-%d %H:%M:%S:%f"), IN_G, ROWS % 7, ROWS * 0, TIME + 20),
        started=IN_UTC,
    ),
    "300 settings": above("Rate (Hz): 50\n" + "".join(f"gain{i},1,2,3,4\n" for i in range(300))),
    "a calibration matrix": above("# Sampling frequency: 50\n1,0,0\n0,1,0\n0,0,1"),
    "Xsens with an empty clock": Layout(
        "// Start Time: Unknown\n// Update Rate: 50.0Hz\n"
        + text(XSENS, ROWS + 472, [""] * 400, ACC, separator="\t")
    ),
    "Xsens DOT": Layout(
        "sep=,\nOutputRate:,50Hz\nStartTime: ,2024-11-12_10:15:56_000 GMT+0\n\n"
        + text(XSENS.replace("Acc", "FreeAcc"), ROWS, 3_343_444_552 + MS * 1000, LINEAR / 4),
        started=IN_UTC,
        acc=LINEAR / 4,
    ),
    "HyperIMU": above(
        "@ Date:Tue Nov 12 10:15:56 GMT+00:00 2024, Sampling Rate:20ms", started=IN_UTC
    ),
    "Empatica": Layout(
        f"{UNIX}.0, {UNIX}.0, {UNIX}.0\n50.0, 50.0, 50.0\n"
        + text("", np.rint(IN_G * 64).astype(int)),
        started=IN_UTC,
        error=0.08,
    ),
    "a rate with an exponent": above("Label: ACC X  Sampling frequency: 5.000000e+01"),
    "an interval": above(f"interval_ms=20\nstart_time={UNIX}000", started=IN_UTC),
    "a rate among others": above(
        "Filter: 20 Hz\nGyro ODR: 200 Hz\nAccel ODR: 50 Hz\nBaud rate: 9600"
    ),
    "a start and its zone": above(
        "Sample rate,50\nDate,12 Nov 2024\nTime,10:15:56 AM\nTimezone,Europe/Berlin",
        started=LOCAL.replace(tzinfo=ZoneInfo("Europe/Berlin")),
    ),
    "a unit": above("# 50 Hz\n# Range: 8 g\n# Units: g", values=LINEAR / GRAVITY, acc=LINEAR),
    "counts": Layout(
        "# 50 Hz, accel 0.061 mg/LSB, gyro 131 LSB/dps\n"
        + text("ax,ay,az,gx,gy,gz", np.rint(MG / 0.061), np.rint(DEGREES * 131)),
        GYRO,
        error=1e-3,
    ),
    "counts, converted already": above("# 50 Hz, 16384 LSB/g", values=IN_G),
    "a stated rate that was not kept": Layout(
        "Rate: 200 Hz\n" + text("time (s),ax,ay,az", TIME, ACC), note="though it states 200 Hz"
    ),
}
