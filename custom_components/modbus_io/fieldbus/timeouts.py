"""How long to wait for an answer, beyond its time on the wire.

Short waits keep a dead module from holding up the others. They are safe because
an answer that comes too late is seen, never used, and lengthens the next wait.
"""

from collections.abc import Sequence

from .jobs import Patience
from .station import Station

_PROBE_MARGIN = 0.02
_MARGIN = 0.04
_SCAN_MARGIN = 0.06
# For a line on which nothing has answered yet.
_FIRST_MARGIN = 0.15
# A module that never answered may be slow rather than dead, and its late answers
# lost among other traffic. Every so many probes it gets the whole timeout.
_PATIENT_PROBE = 20


def quick_margin(station: Station, stations: Sequence[Station]) -> float:
    """The wait that is enough for the station's usual answer."""
    latency = station.latency
    if latency is None:
        known = [other.latency for other in stations if other.latency is not None]
        if not known:
            return _FIRST_MARGIN
        latency = max(known)
    return 2 * latency + _PROBE_MARGIN


def margin(
    station: Station, stations: Sequence[Station], patience: Patience, timeout: float
) -> float:
    """The wait for the station's next answer, `timeout` at most."""
    unheard = station.latency is None
    # With the line to itself, a station has nobody to hold up.
    alone = len(stations) == 1 and stations[0] is station
    if (
        patience is Patience.FULL
        or (alone and (unheard or station.misses > 1))
        or (unheard and station.misses % _PATIENT_PROBE == _PATIENT_PROBE - 1)
    ):
        return timeout
    wait = quick_margin(station, stations)
    if patience is Patience.BRIEF:
        wait = max(wait, _SCAN_MARGIN)
    elif unheard and not station.misses:
        wait = max(wait, _FIRST_MARGIN)
    elif station.online is not False:
        wait = max(wait, 1.5 * station.peak_latency + _MARGIN)
    return min(wait, timeout)
