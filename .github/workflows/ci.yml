name: CI
on:
  push:
  pull_request:
  # An advisory can appear without any commit.
  schedule:
    - cron: '0 5 * * 1'
permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    # The test bench needs Debian, and making a fresh root for it needs mounts.
    container:
      image: rust:bookworm
      options: --privileged
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$PWD" && .ci/run

  oldest-rust:
    runs-on: ubuntu-latest
    container: rust:1.89-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: cargo build --locked -p frontpaneld -p frontpanelctl

  api:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - run: cargo install --locked cargo-semver-checks
      - run: cargo semver-checks -p frontpanel --baseline-rev 6367d4f

  # The programs are static, so a fault in a crate needs a release of ours.
  advisories:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: cargo install --locked cargo-deny
      - run: cargo deny --locked check advisories
