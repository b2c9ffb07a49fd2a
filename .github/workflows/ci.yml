name: CI

on:
  push:
    branches: [main]
  pull_request:

jobs:
  checks:
    runs-on: ubuntu-latest
    container:
      image: python:3.11-bookworm # Debian and root, as the Slurm test needs
      options: --init # reaps the processes that the kill tests orphan
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - run: git config --global --add safe.directory '*'
      - run: bash .ci/run
