"""The live server under load."""

from ..live import QUICK_SECONDS, RATE, SECONDS, load
from .page import Run, markdown


def server(run: Run) -> str:
    found = load(QUICK_SECONDS if run.suite.quick else SECONDS)
    header = [f">phones at {RATE} Hz", ">windows", ">lost, target 0", ">share of one core"]
    row = [
        str(found["phones"]),
        f"{found['windows']:,}",
        f"**{found['lost']:,}, missed**" if found["lost"] else "0",
        f"{found['cpu_share']:.0%}",
        *(f"{found[key] * 1e3:.1f} ms" for key in ("reply_median", "reply_p99")),
    ]
    return markdown([*header, ">reply, median", ">reply, p99"], [row])
