"""Names of columns, and tables without any."""

import numpy as np
from samples import ACC, GYRO, IN_G, TIME, UP, text

from .writing import (
    DEGREES,
    FIELD,
    IN_UTC,
    MS,
    ROWS,
    UNIX,
    Layout,
    axes,
    named,
)

LAYOUTS = {
    "EuRoC": named("#timestamp [s]," + axes("a_RS_S_{} [m s^-2]", "w_RS_S_{} [rad s^-1]")),
    "German": named("Zeit," + axes("Beschleunigung {}", "Drehrate {}")),
    "French": named("Temps," + axes("Accélération {}", "Vitesse angulaire {}")),
    "Spanish": named("Tiempo," + axes("Aceleración {}", "Giroscopio {}")),
    "Polish": named("Czas," + axes("Przyspieszenie {}", "Żyroskop {}")),
    "Russian": named("Время," + axes("Ускорение {}", "Гироскоп {}")),
    "Chinese": named("时间," + axes("加速度{}(g)", "角速度{}(°/s)", letters="XYZ"), IN_G, DEGREES),
    "Japanese": named("時刻," + axes("{}軸加速度", "{}軸ジャイロ", letters="XYZ")),
    "numbered from 1": named("t," + axes("acc{}", "gyro{}", letters="123")),
    "numbered from 0": named("t," + axes("accel[{}]", "gyro[{}]", letters="012")),
    "roll, pitch, yaw": named("t,ax,ay,az,gyro_roll,gyro_pitch,gyro_yaw"),
    "anatomical": named("t,AccV,AccML,AccAP", ACC, gyro=None),
    "colons": named("t," + axes("raw_acc:3d:{}", "proc_gyro:3d:{}")),
    "a sensor named only by its file": Layout(
        {"accelerometer.csv": text("t,a,b,c", TIME, ACC)}, note="names no axes"
    ),
    "a prefix": named("t," + axes("imu_a{}", "imu_g{}")),
    "units in camel case": named("t," + axes("Accel{}Mps2", "Gyro{}RadPerSec", letters="XYZ")),
    "units with superscripts": named("t," + axes("u{} (m·s⁻²)", "v{} (rad·s⁻¹)")),
    "a chip's name": named("t," + axes("ST_LIS3DHTR.{}", "GRAVITY.{}"), ACC, UP, gyro=None),
    "an unknown name": named(
        "t," + axes("K6DS3.{}", "YZ55.{}"), ACC, FIELD, gyro=None, note="YZ55.x"
    ),
    "an unknown triple": named(
        "t,ax,ay,az," + axes("spin_{}"), gyro=None, note="did not use spin_x"
    ),
    "unknown axes": named("t,ax,ay,az,gyr_a,gyr_b,gyr_c", gyro=None, note="ignored gyr_a"),
    "angles": named("t,ax,ay,az," + axes("Rotation {} (°)"), gyro=None),
    "names in brackets": Layout(
        '# Data format: "%int(ChipTimeUS),'
        + axes("%float(RawGyro{})", "%float(RawAccel{})", letters="XYZ")
        + '"\n'
        + text("", MS * 1000, GYRO, IN_G),
        GYRO,
    ),
    "an unnamed index": named("," + axes("acc_{}", "gyr_{}")),
    "an index that was saved twice": named("Unnamed: 0," + axes("acc_{}", "gyr_{}")),
    "R's row names": Layout(text("t ax ay az", ROWS + 1, TIME, ACC, separator=" ")),
    "two header rows, by axis": Layout(
        "sensor"
        + ",left,right" * 3
        + "\naxis,"
        + axes("acc_{0},acc_{0}")
        + "\n"
        + text("", TIME, np.dstack([ACC, -ACC]).reshape(-1, 6)),
        note="did not use right acc_x",
    ),
    "sensors over axes": Layout(
        ",Accelerometer,,,Gyroscope,,\n" + text("time,x,y,z,x,y,z", TIME, ACC, GYRO), GYRO
    ),
    "Shimmer": Layout(
        '"sep=\t"\n'
        + text(
            "S_Timestamp_Unix_CAL," + axes("S_Accel_LN_{}_CAL", "S_Gyro_{}_CAL", letters="XYZ"),
            separator="\t",
        )
        + "\t".join(["CAL"] * 7)
        + "\nms"
        + "\tm/(s^2)" * 3
        + "\tdeg/s" * 3
        + "\n"
        + text("", UNIX * 1000 + MS, ACC, DEGREES, separator="\t"),
        GYRO,
        IN_UTC,
    ),
    "no header: time last": Layout(text("", ACC, UNIX * 1000 + MS), started=IN_UTC),
    "no header: gyroscope first": Layout(text("", TIME, GYRO, ACC), GYRO),
    "no header: a counter, a label": Layout(text("", ROWS, MS, ACC, GYRO, ["walk"] * 400), GYRO),
    "no header: nine axes": Layout(
        text("", TIME, ACC, GYRO, FIELD), GYRO, note="did not use column 8"
    ),
}
