version: 1
maker: Waveshare
name: Relay (D)

digital_inputs:
  - {table: discrete, address: 0, count: 8}

digital_outputs:
  - table: coil
    address: 0
    count: 8
    pulse: {function: 5, address: 0x0200, tick: 0.1, max_ticks: 0x7FFF}

selects:
  - kind: output_mode
    address: 0x1000
    count: 8
    options: {0: command, 1: follow_input, 2: toggle_on_pulse, 3: toggle_on_edge}

fingerprint:
  - {table: holding, address: 0x4000, min: 1, max: 255}
  - {table: coil, address: 0, count: 8}
  - {table: discrete, address: 0, count: 8}
  - {table: holding, address: 0x1000, count: 8}
