# Leave 0x00FF alone: writing 5 to it is a factory reset.
version: 1
maker: Eletechsup
name: N4D3E16
write_functions: [6]

digital_inputs:
  - {table: holding, address: 0x00C0, bit: 0, count: 16}

digital_outputs:
  - table: holding
    address: 1
    count: 16
    command_on: 0x0100
    command_off: 0x0200
    state_on: 1
    state_off: 0
    pulse: {function: 6, address: 1, base: 0x0600, tick: 1, max_ticks: 255}

fingerprint:
  - {table: holding, address: 1, count: 16, values: [0, 1]}
  - {table: holding, address: 0x00C0}
  - {table: holding, address: 0x0070}
