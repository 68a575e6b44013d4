name: schemahub
on:
  pull_request:
  merge_group: # Without this, a merge queue waits for ever for a required check.
permissions:
  contents: read
jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # Versions come from the whole history.
      - name: Install schemahub
        env:
          # Between the quotes goes the URL of a linux_amd64 archive from `make dist`.
          # A repository variable overrides it, but a fork's pull request cannot read those.
          ARCHIVE: ${{ vars.SCHEMAHUB_ARCHIVE || '<ARCHIVE>' }}
        run: curl -fsSL "${ARCHIVE:?put the URL of the archive in this workflow}" | tar -xz -C "$RUNNER_TEMP" schemahub
      - name: Check the schemas
        env:
          # In a merge queue, the base is the commit that this entry is queued behind.
          QUEUE_BASE: ${{ github.event.merge_group.base_sha }}
        run: |
          base=${QUEUE_BASE:-origin/$GITHUB_BASE_REF}
          "$RUNNER_TEMP/schemahub" check --repo <ROOT> --base "$base" --format markdown >> "$GITHUB_STEP_SUMMARY" || true
          "$RUNNER_TEMP/schemahub" check --repo <ROOT> --base "$base" --format github
