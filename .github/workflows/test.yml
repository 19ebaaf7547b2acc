name: Test

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    # Catches a new release of Home Assistant or pymodbus that breaks us.
    - cron: "37 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.14"
          check-latest: true
      - run: scripts/test
