# Leave 0x00FF alone: writing 5 to it is a factory reset.
version: 1
maker: Eletechsup
name: R4DCB08
write_functions: [6]

analog_inputs:
  - table: holding
    address: 0
    count: 8
    type: int16
    scale: 0.1
    missing: 0x8000
    unit: °C
    device_class: temperature
    precision: 1

numbers:
  - kind: temperature_correction
    address: 8
    count: 8
    type: int16
    scale: 0.1
    # A difference, which must not be converted as a temperature in °C would be.
    unit: K

# These reads are valid on the relay boards too, so they cost those no timeout.
fingerprint:
  - {table: holding, address: 1, count: 7, type: int16, min: -1000, max: 2000, values: 0x8000}
  - {table: holding, address: 8, count: 8}
  - {table: holding, address: 1, count: 16, absent: true}
