name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      # Tests compare what they read from files with what a program prints.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v5
      # The compile-fail tests hold this compiler's messages.
      - run: rustup toolchain install 1.95 --profile minimal --no-self-update
      - run: cargo test --workspace
        env:
          RUSTUP_TOOLCHAIN: "1.95"
