"""One of a module's four address spaces: values, and holes between them."""

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass

from ..pdu import ILLEGAL_ADDRESS, ILLEGAL_VALUE, RefusedError

type Words = Sequence[int]
type Check = Callable[[Words], bool]
type Action = Callable[[Words], object]


def one_of(allowed: Container[int]) -> Check:
    return lambda words: words[0] in allowed


@dataclass(eq=False, slots=True)
class _Value:
    address: int
    size: int
    held: list[int] | None = None
    compute: Callable[[], Words] | None = None
    accepts: Check | None = None
    on_write: Action | None = None
    readable: bool = True
    writable: bool = False
    is_setting: bool = False

    def words(self) -> Words:
        if self.held is None and self.compute:
            return self.compute()
        return self.held or []


class Table:
    """Coils or registers. A value of several words is only served whole."""

    def __init__(self) -> None:
        self._values: dict[int, _Value] = {}

    def _define(self, value: _Value) -> None:
        for offset in range(value.size):
            self._values[value.address + offset] = value

    def constants(self, address: int, *words: int) -> None:
        """Define read-only words that can be read one by one."""
        for offset, word in enumerate(words):
            self._define(_Value(address + offset, 1, [word]))

    def setting(
        self,
        address: int,
        *default: int,
        accepts: Check | None = None,
        on_write: Action | None = None,
    ) -> None:
        """Define a value that holds what was last written."""
        self._define(
            _Value(
                address,
                len(default),
                list(default),
                accepts=accepts,
                on_write=on_write,
                writable=True,
                is_setting=True,
            )
        )

    def live(
        self,
        address: int,
        compute: Callable[[], Words],
        on_write: Action | None = None,
        *,
        size: int = 1,
        accepts: Check | None = None,
        readable: bool = True,
        is_setting: bool = False,
    ) -> None:
        """Define a value that is worked out on each read."""
        self._define(
            _Value(
                address,
                size,
                compute=compute,
                accepts=accepts,
                on_write=on_write,
                readable=readable,
                writable=on_write is not None,
                is_setting=is_setting,
            )
        )

    def _span(self, address: int, count: int) -> list[_Value]:
        values, end = [], address + count
        while address < end:
            value = self._values.get(address)
            if not value or value.address != address or address + value.size > end:
                raise RefusedError(ILLEGAL_ADDRESS)
            values.append(value)
            address += value.size
        return values

    def read(self, address: int, count: int) -> list[int]:
        values = self._span(address, count)
        if not all(value.readable for value in values):
            raise RefusedError(ILLEGAL_ADDRESS)
        return [word for value in values for word in value.words()]

    def require_writable(self, address: int, count: int) -> None:
        if not all(value.writable for value in self._span(address, count)):
            raise RefusedError(ILLEGAL_ADDRESS)

    def write(self, address: int, words: Words) -> bool:
        """Write everything or nothing, and return whether it included a setting."""
        self.require_writable(address, len(words))
        changes = [
            (value, list(words[value.address - address :][: value.size]))
            for value in self._span(address, len(words))
        ]
        if any(value.accepts and not value.accepts(new) for value, new in changes):
            raise RefusedError(ILLEGAL_VALUE)
        for value, new in changes:
            value.held = None if value.compute else new
            if value.on_write:
                value.on_write(new)
        return any(value.is_setting for value, _ in changes)

    def peek(self, address: int, count: int = 1) -> list[int]:
        return [
            self._values[each].words()[each - self._values[each].address]
            for each in range(address, address + count)
        ]

    def poke(self, address: int, *words: int) -> None:
        """Store words unchecked. This fills a hole, and pins a live value."""
        for each, word in enumerate(words, address):
            if value := self._values.get(each):
                value.held = list(value.words())
                value.held[each - value.address] = word & 0xFFFF
            else:
                self.constants(each, word & 0xFFFF)

    def unpin(self) -> None:
        for value in self._values.values():
            if value.compute:
                value.held = None
