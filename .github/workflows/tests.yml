# Runs the tests on each system itself, for every push.
name: tests

on:
  push:
    branches: ["**"]
  pull_request:

permissions:
  contents: read

jobs:
  # With the other programs' hosts, in the versions that Debian 12 has.
  linux:
    runs-on: ubuntu-latest
    container: rust:1-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
      - run: rustup component add clippy rustfmt
      - run: cargo xtask lint
      - run: cargo xtask test

  others:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
      - run: rustup update stable
      - run: cargo xtask test-build
      # These machines have no OpenGL, so the two modules that open real windows are left out.
      - run: "cargo test --workspace --exclude pinna-live --exclude pinna-python --locked --no-fail-fast -- --skip drawing:: --skip handling::"
      - run: cargo xtask bundle
