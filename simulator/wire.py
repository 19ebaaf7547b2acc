"""The serial settings of a line and the times that follow from them."""

from dataclasses import dataclass

PARITIES = ("none", "odd", "even")


@dataclass(eq=False)
class Wire:
    baudrate: int = 19200
    parity: str = "even"
    stopbits: int = 1
    turnaround: float = 0.002

    def __post_init__(self) -> None:
        if self.parity not in PARITIES:
            raise ValueError(f"parity must be one of {PARITIES}, not {self.parity!r}")

    @property
    def character_time(self) -> float:
        start_and_data_bits = 9
        bits = start_and_data_bits + (self.parity != "none") + self.stopbits
        return bits / self.baudrate

    @property
    def silence(self) -> float:
        """The pause that ends a frame, which Modbus fixes above 19200 baud."""
        return 0.00175 if self.baudrate > 19200 else 3.5 * self.character_time

    def exchange_time(self, request_bytes: int, reply_bytes: int) -> float:
        """Return how long RTU frames of these sizes hold the line."""
        characters = (request_bytes + reply_bytes) * self.character_time
        return characters + 2 * self.silence + self.turnaround
