# Builds an archive for each system, on a version tag or by hand. A tag also gets a release, with the
# archives and their checksums.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  dist:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        # Built in Debian 12, the binaries need no newer C library than docs/installing.md says.
        include:
          - os: ubuntu-latest
            container: rust:1-bookworm
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    steps:
      - uses: actions/checkout@v6
      - run: rustup update stable
        if: ${{ !matrix.container }}
      - run: cargo xtask dist
      - run: cargo run --release -- demo
      - uses: actions/upload-artifact@v7
        with:
          name: pinna-${{ matrix.os }}
          if-no-files-found: error
          path: |
            target/dist/*.tar.gz
            target/dist/*.zip

  wheel:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v6
      - run: rustup update stable
      - run: cargo xtask licences
      # On Linux it builds in a container with an old C library.
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --locked --out target/wheels
          manylinux: "2_28"
      - uses: actions/setup-python@v6
        with:
          python-version: "3.10"
      - run: python -m pip install numpy
      - run: python -m pip install --no-index --find-links target/wheels pinna
      - run: python -c "import pinna; print(pinna.Preset('em32'))"
      - uses: actions/upload-artifact@v7
        with:
          name: wheel-${{ matrix.os }}
          if-no-files-found: error
          path: target/wheels/*.whl

  publish:
    if: github.ref_type == 'tag'
    needs: [dist, wheel]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
      TAG: ${{ github.ref_name }}
    steps:
      - uses: actions/download-artifact@v8
        with:
          merge-multiple: true
      - run: sha256sum pinna-* > SHA256SUMS
      - run: gh release view "$TAG" || gh release create "$TAG" --verify-tag --generate-notes
      - run: gh release upload "$TAG" pinna-* SHA256SUMS --clobber
