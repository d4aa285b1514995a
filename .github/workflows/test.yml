name: Test

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        blender:
          - { bpy: "4.2", python: "3.11" }
          - { bpy: "4.5", python: "3.11" }
          - { bpy: "", python: "3.13" } # the newest
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    env:
      BPY: ${{ matrix.blender.bpy }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.blender.python }}
      - run: python tools/dev.py lint
        if: runner.os == 'Linux' && matrix.blender.bpy == ''
      - run: python tools/dev.py test

  zips:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: python tools/dev.py build
      - uses: actions/upload-artifact@v4
        with:
          name: zips
          path: dist/*.zip
