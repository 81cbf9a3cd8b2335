# Builds the npm packages on each platform, for a tag such as v0.1.0. docs/reference/install.md has the steps of a release.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

# The build needs no package's install script, and those of the test tools do not know every platform.
env:
  npm_config_ignore_scripts: "true"

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest Ubuntu on offer, since the command needs the glibc that it was built with.
          - { platform: linux-x64, runner: ubuntu-22.04 }
          - { platform: linux-arm64, runner: ubuntu-22.04-arm }
          - { platform: darwin-x64, runner: macos-15-intel }
          - { platform: darwin-arm64, runner: macos-15 }
          - { platform: win32-x64, runner: windows-2025 }
          - { platform: win32-arm64, runner: windows-11-arm }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: 22
      - run: rustup toolchain install 1.95.0 --profile minimal --target wasm32-unknown-unknown && rustup default 1.95.0
      - run: npm run package
      - name: Install the tarball, and use it
        run: |
          mkdir "$RUNNER_TEMP/app"
          cp dist/webmcp-gate-[0-9]*.tgz "$RUNNER_TEMP/app/gate.tgz"
          cp policies/allow-list* "$RUNNER_TEMP/app"
          cd "$RUNNER_TEMP/app"
          npm install --offline ./gate.tgz
          npx --no-install webmcp-gate policy test allow-list.jsonc
          node --input-type=module --eval 'import "webmcp-gate"'
      - uses: actions/upload-artifact@v4
        with:
          name: command-${{ matrix.platform }}
          path: dist/webmcp-gate-${{ matrix.platform }}-*.tgz
          if-no-files-found: error
      - uses: actions/upload-artifact@v4
        with:
          name: standalone-${{ matrix.platform }}
          path: dist/webmcp-gate-[0-9]*.tgz
          if-no-files-found: error

  publish:
    needs: build
    if: github.ref_type == 'tag' && vars.PUBLISH_TO_NPM == 'true'
    runs-on: ubuntu-24.04
    environment: npm
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: 22
      - name: The tag names the package's version
        run: test "$GITHUB_REF_NAME" = "v$(node --print 'require("./package.json").version')"
      - run: rustup toolchain install 1.95.0 --profile minimal --target wasm32-unknown-unknown && rustup default 1.95.0
      - uses: actions/download-artifact@v5
        with:
          pattern: command-*
          merge-multiple: true
          path: dist
      - run: npm run package -- --for-registry
      # If one of these names is another's, this stops before anything depends on it.
      - name: Publish the commands, then the package that names them
        env:
          NPM_TOKEN: ${{ secrets.NPM_TOKEN }}
        run: |
          registry=$(npm config get registry)
          npm config set "${registry#https:}:_authToken" "\${NPM_TOKEN}"
          for tarball in dist/webmcp-gate-[a-z]*.tgz dist/webmcp-gate-[0-9]*.tgz; do npm publish "./$tarball"; done
