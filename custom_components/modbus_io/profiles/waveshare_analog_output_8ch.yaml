version: 1
maker: Waveshare
name: Analog Output 8CH

analog_outputs:
  - address: 0
    count: 8
    # The board takes µA.
    scale: 0.001
    range: 0_20ma

fingerprint:
  - {table: holding, address: 0x4000, min: 1, max: 255}
  - {table: holding, address: 0, count: 8}
