# The tests, the linters, and a sharded regression: one build, a matrix of shards, and a merge that
# gives the verdict.
name: regress

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:

permissions:
  contents: read

env:
  # A change always meets the same tests. Each night tries many more, and new ones.
  SEED: ${{ github.event_name == 'schedule' && github.run_id || 1 }}
  SEEDS: ${{ github.event_name == 'schedule' && 100000 || 2000 }}

jobs:
  check:
    runs-on: ubuntu-24.04
    strategy:
      fail-fast: false
      matrix:
        target: [test, lint, dut-tests, dut-tests-wheel]
    steps:
      - uses: actions/checkout@v4
      - run: sudo apt-get update && sudo apt-get install --yes verilator
      - run: rustup update stable && rustup component add rustfmt clippy
      - run: make ${{ matrix.target }}

  build:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: sudo apt-get update && sudo apt-get install --yes verilator
      - run: rustup update stable && cargo build --release --locked
      - uses: actions/upload-artifact@v4
        with:
          name: lcd-cosim
          path: target/release/lcd-cosim

  shard:
    needs: build
    runs-on: ubuntu-24.04
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    env:
      SHARD: ${{ matrix.shard }}
      SHARDS: ${{ strategy.job-total }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: lcd-cosim
      - run: chmod +x lcd-cosim
      - run: ./lcd-cosim regress --seed "$SEED" --seeds "$SEEDS" --shard "$SHARD/$SHARDS" --out shard
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: shard-${{ matrix.shard }}
          path: shard
          overwrite: true

  merge:
    needs: [build, shard]
    if: ${{ !cancelled() && needs.build.result == 'success' }}
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: lcd-cosim
      - uses: actions/download-artifact@v4
        with:
          pattern: shard-*
          path: shards
      - run: chmod +x lcd-cosim
      - run: ./lcd-cosim merge shards/* --out regress --min-coverage 100
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: regress
          path: regress
          overwrite: true
