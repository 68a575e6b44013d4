# Add to .gitlab-ci.yml:  include: [{local: .gitlab/schemahub.yml}]
# Set the CI variable SCHEMAHUB_ARCHIVE to the URL of a linux_amd64 archive from `make dist`.
schemahub:
  image: buildpack-deps:stable-scm
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  variables:
    GIT_DEPTH: 0 # Versions come from the whole history.
  script:
    - curl -fsSL "${SCHEMAHUB_ARCHIVE:?set the variable SCHEMAHUB_ARCHIVE}" | tar -xz -C /usr/local/bin schemahub
    - git fetch origin "$CI_MERGE_REQUEST_TARGET_BRANCH_NAME"
    - schemahub check --repo ROOT --base "origin/$CI_MERGE_REQUEST_TARGET_BRANCH_NAME" --format junit > schemahub.xml || true
    - schemahub check --repo ROOT --base "origin/$CI_MERGE_REQUEST_TARGET_BRANCH_NAME"
  artifacts:
    when: always
    reports:
      junit: schemahub.xml
