"""The clock of live sessions."""

import time

_ORIGIN_S = time.monotonic() - time.perf_counter()


def clock_s() -> float:
    """As `time.monotonic`, which on Windows ticks only every 15.6 ms before Python 3.13, but finely."""
    return time.perf_counter() + _ORIGIN_S
