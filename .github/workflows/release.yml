name: Release
on:
  push:
    tags: ['v*']
permissions:
  contents: write

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 180
    # The test bench needs Debian, and making a fresh root for it needs mounts.
    container:
      image: rust:bookworm
      options: --privileged
    steps:
      - uses: actions/checkout@v4
      # With qemu-user, each program is tried before it is packed.
      - run: apt-get update && apt-get install -y --no-install-recommends qemu-user gh
      - run: git config --global --add safe.directory "$PWD" && .ci/release
      - run: gh release create "$GITHUB_REF_NAME" --generate-notes target/debian/*.deb target/debian/*.tar.gz target/debian/*.zip target/debian/SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
