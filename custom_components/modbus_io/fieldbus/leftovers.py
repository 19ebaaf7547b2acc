"""Requests that went unanswered, and whose answers may therefore still come.

An RTU answer does not say which request it belongs to. A unit answers in order,
though: once it has answered a later request, earlier answers are overtaken. Even
those are guarded against for a while, in case something on the way reorders.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from time import monotonic

from .requests import Request

# Seconds for which an answer is expected to turn up in order, and out of order.
LIFETIME = 15
_OVERTAKEN_LIFETIME = 3


@dataclass(slots=True, eq=False)
class Leftover:
    """One unanswered request."""

    request: Request
    sent: float
    overtaken: bool = False


class Leftovers:
    """The unanswered requests of one line. It outlives a link, as answers do."""

    def __init__(self) -> None:
        self._by_unit: dict[int, list[Leftover]] = {}
        self._agreeing: dict[tuple[int, Request], tuple[bytes, int]] = {}

    def of(self, unit: int) -> Sequence[Leftover]:
        """A unit's leftovers, oldest first."""
        if not (entries := self._by_unit.get(unit)):
            return ()
        now = monotonic()
        entries[:] = [
            entry
            for entry in entries
            if now - entry.sent < (_OVERTAKEN_LIFETIME if entry.overtaken else LIFETIME)
        ]
        return entries

    def add(self, unit: int, request: Request, sent: float) -> None:
        """Remember a request whose answer did not come."""
        self._by_unit[unit] = [*self.of(unit), Leftover(request, sent)]

    def rivals(self, unit: int, request: Request) -> list[Leftover]:
        """The leftovers whose answer would come first and pass for this one's."""
        return [
            entry
            for entry in self.of(unit)
            if not entry.overtaken and entry.request.resembles(request)
        ]

    def confusable(self, unit: int, request: Request) -> bool:
        """Whether a rival is another request. The same one's answer is as good."""
        return any(rival.request != request for rival in self.rivals(unit, request))

    def may_refuse(self, unit: int, function: int) -> bool:
        """Whether an exception to `function` could belong to a leftover."""
        return any(
            not entry.overtaken and entry.request.function == function
            for entry in self.of(unit)
        )

    def fence(
        self, unit: int, request: Request, pings: Sequence[Request]
    ) -> Request | None:
        """The ping to get answered before `request` can be trusted, if any."""
        if not self.rivals(unit, request):
            return None
        order = self.of(unit)

        def overtakes(ping: Request) -> int:
            rivals = self.rivals(unit, ping)
            return order.index(rivals[0]) if rivals else len(order)

        others = [ping for ping in pings if not ping.resembles(request)]
        return max(others, key=overtakes, default=None)

    def answered(self, unit: int, request: Request) -> None:
        """Draw the conclusions from an answer that fits `request`."""
        if not (entries := self._by_unit.get(unit)):
            return
        if rivals := self.rivals(unit, request):
            # It may have been the rival's, and then ours is the one outstanding.
            self._remove(entries, rivals[0])
            entries.append(Leftover(request, rivals[0].sent))
        else:
            for entry in entries:
                entry.overtaken = True

    def proves(self, unit: int, request: Request, reply: bytes) -> bool:
        """Whether a read gave this answer more often than leftovers can explain."""
        suspects = sum(
            entry.request.resembles(request) and entry.request != request
            for entry in self.of(unit)
        )
        if not suspects and not self._agreeing:
            return True
        last, count = self._agreeing.pop((unit, request), (reply, 0))
        count = count + 1 if reply == last else 1
        if count <= suspects:
            self._agreeing[unit, request] = reply, count
        return count > suspects

    def claim(self, unit: int, reply: bytes) -> list[Leftover]:
        """Strike out the leftover that a stray answer settles; list all it fits."""
        fitting = [
            entry
            for entry in self.of(unit)
            if entry.request.answered_by(reply) or entry.request.refused_by(reply)
        ]
        if fitting:
            self._remove(self._by_unit[unit], fitting[0])
        return fitting

    @staticmethod
    def _remove(entries: list[Leftover], settled: Leftover) -> None:
        for entry in entries[: entries.index(settled)]:
            entry.overtaken = True
        entries.remove(settled)
