name: schemahub
on: pull_request
permissions:
  contents: read
jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # Versions come from the whole history.
      # Set the repository variable SCHEMAHUB_ARCHIVE to the URL of a linux_amd64 archive from `make dist`.
      - name: Install schemahub
        env:
          ARCHIVE: ${{ vars.SCHEMAHUB_ARCHIVE }}
        run: curl -fsSL "${ARCHIVE:?set the variable SCHEMAHUB_ARCHIVE}" | tar -xz -C "$RUNNER_TEMP" schemahub
      - name: Check the schemas
        run: |
          "$RUNNER_TEMP/schemahub" check --repo ROOT --base "origin/$GITHUB_BASE_REF" --format github
