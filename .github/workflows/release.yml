# For a tag such as v0.2.0: a release with the zips, and the index from which Blender installs and updates them.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: write

jobs:
  release:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - name: The tag is the manifest's version
        run: grep -qxF "version = \"${GITHUB_REF_NAME#v}\"" blender_manifest.toml
      - run: python tools/dev.py build
      - run: gh release create "$GITHUB_REF_NAME" dist/*.zip dist/index.json --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
