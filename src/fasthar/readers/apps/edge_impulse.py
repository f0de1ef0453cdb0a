"""Edge Impulse: JSON with a fixed interval in place of stamps, or CSV with milliseconds."""

from typing import Any

import numpy as np

from ...errors import FastharError
from ..export import Export
from ..formats.tables import Table

NAME = "Edge Impulse"


def table(document: Any) -> Table | None:
    from ..formats.frames import in_memory

    if not isinstance(document.get("payload"), dict) or "sensors" not in document["payload"]:
        return None
    payload = document["payload"]
    try:
        names = [f"{sensor['name']} ({sensor.get('units', '')})" for sensor in payload["sensors"]]
        values = np.array(payload["values"], np.float64).reshape(len(payload["values"]), len(names))
        rate = 1000 / float(payload["interval_ms"])
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise FastharError(
            "is Edge Impulse JSON whose sensors, values or interval_ms are missing or do not agree"
        ) from error
    if not 1e-3 <= rate <= 1e6:
        raise FastharError(f"has an impossible interval_ms of {payload['interval_ms']}")
    found = in_memory(dict(zip(names, values.T, strict=True)))
    found.facts.rate = rate
    return found


def amend(export: Export) -> bool:
    is_csv = any(feed.table.header[:2] == ["timestamp", "accX"] for feed in export.feeds)
    return is_csv or export.format == NAME
