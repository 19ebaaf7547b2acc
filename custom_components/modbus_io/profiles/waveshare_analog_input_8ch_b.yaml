version: 1
maker: Waveshare
name: Analog Input 8CH (B)

analog_inputs:
  - table: input
    address: 0
    count: 8
    # The board reports mV or µA.
    scale: 0.001
    range:
      address: 0x1000
      # Mode 4 gives the converter's code, which says nothing of the signal.
      options: {0: 0_10v, 1: 2_10v, 2: 0_20ma, 3: 4_20ma}

fingerprint:
  - {table: holding, address: 0x4000, min: 1, max: 255}
  - {table: input, address: 0, count: 8}
  - {table: holding, address: 0x1000, count: 8}
