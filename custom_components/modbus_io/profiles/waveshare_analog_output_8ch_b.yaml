version: 1
maker: Waveshare
name: Analog Output 8CH (B)

analog_outputs:
  - address: 0
    count: 8
    # The board takes mV.
    scale: 0.001
    range: 0_10v

fingerprint:
  - {table: holding, address: 0x4000, min: 1, max: 255}
  - {table: holding, address: 0, count: 8}
