version: "2"

run:
  relative-path-mode: gomod
  build-tags: [conformance, interop, mutants, packaging, promises]

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - misspell # With no locale, so that British spelling passes.
    - nolintlint
    - revive
    - unconvert
  exclusions:
    presets:
      - std-error-handling
  settings:
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: context-as-argument
        - name: error-naming
        - name: error-return
        - name: exported
          arguments: [disableStutteringCheck]
        - name: indent-error-flow
        - name: package-comments
        - name: receiver-naming
    # Which of this module's packages each folder may import, in tests too.
    # A name is a prefix unless it ends in $. cmd/ may import every public package.
    depguard:
      rules:
        gitstore:
          list-mode: lax
          files: ["${base-path}/gitstore/**"]
          deny: &module
            - pkg: github.com/schemahub/schemahub/
              desc: see the import table in docs/architecture.md
          allow:
            - github.com/schemahub/schemahub/gitstore
        watch:
          list-mode: lax
          files: ["${base-path}/watch/**"]
          deny: *module
          allow:
            - github.com/schemahub/schemahub/gitstore/gittest$
            - github.com/schemahub/schemahub/watch
        registry:
          list-mode: lax
          files: ["${base-path}/registry/*.go"]
          deny: *module
          allow:
            - github.com/schemahub/schemahub/gitstore
            - github.com/schemahub/schemahub/registry$
            - github.com/schemahub/schemahub/registry/internal/
            - github.com/schemahub/schemahub/watch$
        registry-internal:
          list-mode: lax
          files: ["${base-path}/registry/internal/**"]
          deny: *module
          allow:
            - github.com/schemahub/schemahub/gitstore
            - github.com/schemahub/schemahub/registry/internal/
        check:
          list-mode: lax
          files: ["${base-path}/registry/check/**"]
          deny: *module
          allow:
            - github.com/schemahub/schemahub/gitstore
            - github.com/schemahub/schemahub/registry$
            - github.com/schemahub/schemahub/registry/check
            - github.com/schemahub/schemahub/registry/internal/
        audit:
          list-mode: lax
          files: ["${base-path}/registry/audit/**"]
          deny: *module
          allow:
            - github.com/schemahub/schemahub/gitstore
            - github.com/schemahub/schemahub/registry$
            - github.com/schemahub/schemahub/registry/audit
            - github.com/schemahub/schemahub/registry/internal/
            - github.com/schemahub/schemahub/registry/xreg$
        confluent:
          list-mode: lax
          files: ["${base-path}/registry/confluent/**"]
          deny: *module
          allow:
            - github.com/schemahub/schemahub/gitstore
            - github.com/schemahub/schemahub/registry$
            - github.com/schemahub/schemahub/registry/confluent
            - github.com/schemahub/schemahub/registry/internal/
        vendoring:
          list-mode: lax
          files: ["${base-path}/registry/vendoring/**"]
          deny: *module
          allow:
            - github.com/schemahub/schemahub/gitstore
            - github.com/schemahub/schemahub/registry$
            - github.com/schemahub/schemahub/registry/internal/
            - github.com/schemahub/schemahub/registry/vendoring
        xreg:
          list-mode: lax
          files: ["${base-path}/registry/xreg/**"]
          deny: *module
          allow:
            - github.com/schemahub/schemahub/gitstore
            - github.com/schemahub/schemahub/registry$
            - github.com/schemahub/schemahub/registry/internal/
            - github.com/schemahub/schemahub/registry/xreg
        web:
          list-mode: lax
          files: ["${base-path}/web/**"]
          deny: *module
          allow:
            - github.com/schemahub/schemahub/gitstore/gittest$
            - github.com/schemahub/schemahub/registry$
            - github.com/schemahub/schemahub/registry/confluent$
            - github.com/schemahub/schemahub/registry/xreg$
            - github.com/schemahub/schemahub/web
        test-only:
          list-mode: lax
          files: ["!$test", "!**/servertest/**"]
          deny:
            - pkg: github.com/schemahub/schemahub/cmd/schemahub/internal/servertest
              desc: it runs Java and nginx
            - pkg: github.com/schemahub/schemahub/gitstore/gittest
              desc: it runs the git executable, which only tests may need
            - pkg: github.com/schemahub/schemahub/registry/internal/format/formattest
              desc: it imports testing
        no-http:
          list-mode: lax
          files: ["${base-path}/registry/*.go", "!$test"]
          deny:
            - pkg: net/http$
              desc: HTTP belongs in web/

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
