# Runs the tests on Windows, macOS and Linux, and tries the zip on Windows.
# For a tag such as v1.2.0, attaches the zip to that release.
name: tests

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

env:
  # Other people's data in ../shared are absent here. With CI=true their tests would fail, not skip.
  CI: "false"

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        include:
          - os: windows-latest
            python: "3.13"
            chrome: 'C:\Program Files\Google\Chrome\Application\chrome.exe'
          - os: macos-latest
            python: "3.12"
            chrome: /Applications/Google Chrome.app/Contents/MacOS/Google Chrome
          - os: ubuntu-latest
            python: "3.11"
            chrome: /usr/bin/google-chrome
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python run.py test
        env:
          FIBERLD_CHROMIUM: ${{ matrix.chrome }}

  zip:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - uses: mamba-org/setup-micromamba@v2
      - run: python run.py windows
      - uses: actions/upload-artifact@v4
        with:
          name: fiberLD-windows
          path: dist/fiberLD-windows.zip
          if-no-files-found: error

  zip-on-windows:
    needs: zip
    runs-on: windows-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - uses: actions/download-artifact@v4
        with:
          name: fiberLD-windows
          path: dist
      - run: python run.py test tests/windows
        env:
          FIBERLD_CHROMIUM: 'C:\Program Files\Google\Chrome\Application\chrome.exe'

  release:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: [tests, zip-on-windows]
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: fiberLD-windows
      - name: Attach the zip to the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
          TAG: ${{ github.ref_name }}
        run: |
          gh release view "$TAG" || gh release create "$TAG" --verify-tag --title "fiberLD $TAG" \
            --notes "On Windows: extract fiberLD-windows.zip, and double-click fiberLD.cmd."
          gh release upload "$TAG" fiberLD-windows.zip --clobber
