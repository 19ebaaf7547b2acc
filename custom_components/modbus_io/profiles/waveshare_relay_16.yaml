version: 1
maker: Waveshare
name: Relay 16
write_functions: [5, 6, 15]

digital_outputs:
  - table: coil
    address: 0
    count: 16
    pulse: {function: 5, address: 0x0200, tick: 0.1, max_ticks: 0x7FFF}

fingerprint:
  - {table: holding, address: 0x4000, min: 1, max: 255}
  - {table: coil, address: 0, count: 8}
  - {table: coil, address: 8, count: 8}
  - {table: coil, address: 24, count: 8, absent: true}
