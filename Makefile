GO ?= go

# Set GOLANGCI_LINT to use a copy that is already installed.
GOLANGCI_LINT_VERSION := v2.15.0
TOOLS := $(CURDIR)/bin/tools/$(GOLANGCI_LINT_VERSION)
GOLANGCI_LINT ?= $(TOOLS)/golangci-lint

# The race detector needs cgo, and so a C compiler.
RACE ?= $(shell [ "$$($(GO) env CGO_ENABLED)" = 1 ] && command -v "$$($(GO) env CC)" >/dev/null && echo -race)

CORPORA ?= $(SCHEMAHUB_CORPORA)

.PHONY: build test lint conformance

build:
	CGO_ENABLED=0 $(GO) build -trimpath -o bin/ ./cmd/schemahub

test:
	$(if $(RACE),,@echo "Testing without the race detector, which needs a C compiler." >&2)
	SCHEMAHUB_CORPORA= $(GO) test $(RACE) ./...

lint: $(filter $(TOOLS)/%,$(GOLANGCI_LINT))
	$(GO) vet ./...
	CGO_ENABLED=0 $(GO) build ./...
	"$(GOLANGCI_LINT)" run ./...

conformance:
	@test -n "$(CORPORA)" || { echo "The corpora are not in this repository; run: make conformance CORPORA=DIR" >&2; exit 2; }
	@test -d "$(CORPORA)" || { echo "CORPORA=$(CORPORA) is not a directory; give the one that holds the corpora." >&2; exit 2; }
	SCHEMAHUB_CORPORA="$$(cd "$(CORPORA)" && pwd)" $(GO) test -count=1 -run '^TestConformance' -v ./...

$(TOOLS)/golangci-lint:
	GOBIN="$(TOOLS)" $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)
