"""An app's reader only adds to the general one, and flags win."""

from zoneinfo import ZoneInfo

from samples import ACC, GYRO, IN_G, LINEAR, TIME, UP, sensor_logger, text, zipped

from fasthar.recording import GRAVITY

from .writing import (
    AT_EPOCH,
    DEGREES,
    IN_UTC,
    MS,
    UNIX,
    XIO,
    Layout,
    axes,
    named,
    watch,
)

LAYOUTS = {
    "x-io, not phyphox": Layout(text(XIO, TIME, DEGREES, IN_G), GYRO),
    "phyphox's names and another's": named(
        "Time (s)," + axes("Acceleration {} (m/s^2)", "Rotation rate {}")
    ),
    "phyphox's names under --columns": named(
        "Time (s)," + axes("Acceleration {} (m/s^2)") + ",a,b,c",
        options={"columns": "1,2,3,4,5,6,7"},
    ),
    "--columns over the app's clock": Layout(
        text("epoch (ms),t," + axes("{}-axis (g)"), MS * 3, TIME, IN_G),
        options={"columns": "2,3,4,5"},
    ),
    "phyphox's own experiment": Layout(
        {
            "Messung.csv": text("time," + axes("Acceleration {}"), TIME, ACC),
            "meta/time.csv": f"event,experiment time,system time\nSTART,0,{UNIX}\n",
        },
        started=IN_UTC,
    ),
    "a second, high-g accelerometer": Layout(
        {
            "Inertial.csv": text(XIO, TIME, DEGREES, IN_G),
            "HighGAccelerometer.csv": text("Time (s)," + axes("{} Axis (g)"), TIME, IN_G.round(1)),
        },
        GYRO,
        note="did not use HighGAccelerometer.csv",
    ),
    "Apple Watch": Layout(watch(-1, GRAVITY), GYRO, AT_EPOCH),
    "Apple Watch alone, standardised": Layout(
        zipped(
            {
                "WristMotion.csv": watch(1, 1),
                "Metadata.csv": "platform,standardisation,recording timezone\nios,true,Asia/Tokyo",
            }
            | sensor_logger({"WatchAccelerometerUncalibrated": ACC + 1})
        ),
        GYRO,
        AT_EPOCH.astimezone(ZoneInfo("Asia/Tokyo")),
    ),
    "Wear OS alone": Layout(
        sensor_logger({"WatchAccelerometer": LINEAR, "WatchGravity": UP, "WatchGyroscope": GYRO}),
        GYRO,
        AT_EPOCH,
    ),
    "a watch beside the phone": Layout(
        sensor_logger({"TotalAcceleration": ACC, "WatchGyroscope": GYRO}),
        started=AT_EPOCH,
        note="did not use WatchGyroscope.csv",
    ),
}
