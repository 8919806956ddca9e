"""What the datasheets say of each part, for the proofs to hold the RTL to."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Part:
    name: str
    columns: int
    pointer_bits: int
    subaddress_pins: int
    control_byte: bool
    power_on_reset: bool

    def macros(self) -> dict[str, int]:
        return {
            "COLUMNS": self.columns,
            "POINTER_BITS": self.pointer_bits,
            "SUBADDR_BITS": self.subaddress_pins,
            "CONTROL_BYTE": int(self.control_byte),
        }


PARTS = {
    part.name: part
    for part in [
        Part("pca85262", 32, 5, 2, control_byte=False, power_on_reset=False),
        Part("pcf85162", 32, 5, 3, control_byte=False, power_on_reset=True),
        Part("pca85233", 80, 7, 2, control_byte=True, power_on_reset=False),
        Part("pcf85132", 160, 8, 2, control_byte=True, power_on_reset=True),
        Part("pcf8576d", 40, 6, 3, control_byte=False, power_on_reset=True),
    ]
}
