# Add to .gitlab-ci.yml:  include: [{local: .gitlab/schemahub.yml}]
schemahub:
  image: buildpack-deps:stable-scm
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  variables:
    GIT_DEPTH: 0 # Versions come from the whole history.
    # Between the quotes goes the URL of a linux_amd64 archive from `make dist`.
    # A project variable overrides it, but a fork's pipeline cannot read those.
    SCHEMAHUB_ARCHIVE: "<ARCHIVE>"
  script:
    - curl -fsSL "${SCHEMAHUB_ARCHIVE:?put the URL of the archive in this job}" | tar -xz -C /usr/local/bin schemahub
    # A fork's pipeline runs in the fork, so origin need not be the project that is merged into.
    - login='!f() { echo username=gitlab-ci-token; echo "password=$CI_JOB_TOKEN"; }; f'
    - git -c credential.helper="$login" fetch --no-tags "$CI_MERGE_REQUEST_PROJECT_URL.git" "+refs/heads/$CI_MERGE_REQUEST_TARGET_BRANCH_NAME:refs/remotes/target/$CI_MERGE_REQUEST_TARGET_BRANCH_NAME"
    # In a merge train, or a pipeline of merged results, the base is the commit that GitLab merged into.
    - base=${CI_MERGE_REQUEST_TARGET_BRANCH_SHA:-target/$CI_MERGE_REQUEST_TARGET_BRANCH_NAME}
    - schemahub check --repo <ROOT> --base "$base" --format junit > schemahub.xml || true
    - schemahub check --repo <ROOT> --base "$base"
  artifacts:
    when: always
    reports:
      junit: schemahub.xml
