- id: schemahub-check
  name: schemahub check
  description: Fail a commit that would break a schema's users once it is merged.
  language: golang
  entry: schemahub check
  # The gate finds the changes itself, and pre-commit would not tell it of deletions.
  pass_filenames: false
  always_run: true
  stages: [pre-commit, pre-push, manual]
  minimum_pre_commit_version: "3.2.0"
