GO ?= go

# Set GOLANGCI_LINT to use a copy that is already installed.
GOLANGCI_LINT_VERSION := v2.15.0
TOOLS := $(CURDIR)/bin/tools/$(GOLANGCI_LINT_VERSION)
GOLANGCI_LINT ?= $(TOOLS)/golangci-lint

# The outside tools that `make interop` holds schemahub to.
ACTIONLINT_VERSION := v1.7.12
PYTHON_PACKAGES := pre-commit==4.7.0 fastavro==1.14.0 xmlschema==4.3.2 grpcio-tools==1.86.0 protobuf==7.37.1 confluent-kafka[avro,json,protobuf]==2.16.1
NODE_CLIENT := @confluentinc/schemaregistry@1.10.1 kafkajs@2.2.4
XRCG_VERSION := 0.11.0
KAFKA_VERSION := 4.4.0
AVRO_VERSIONS := 1.11.5 1.12.2
BUF_VERSION := 1.76.0
COPY_JARS := org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies
# How many random pairs of schemas each format is tried on.
PAIRS ?= 300
# Go passes over a directory that starts with _, and some Python packages hold Go files.
JUDGES := $(CURDIR)/bin/tools/_judges

# Every released commit, which `make promises` holds the work tree to.
RELEASES ?= 60592db2d8e3be1b27673d63758d1560446005bc 2ac9e8e9ed59e5ed9c22fc51a3cdaa10ca9d3aec 935e96f6bed39494f97d8c677c08787dd3fd81dd
APIDIFF_VERSION := v0.0.0-20261211212107-2c960c75c82f

# The tool that lists what `make mutants` may try. SEED picks a sample of SIZE.
GREMLINS_VERSION := v0.6.0
GREMLINS := $(CURDIR)/bin/tools/gremlins-$(GREMLINS_VERSION)
SEED ?= 1
SIZE ?= 100

# The race detector needs cgo, and so a C compiler.
RACE ?= $(shell [ "$$($(GO) env CGO_ENABLED)" = 1 ] && command -v "$$($(GO) env CC)" >/dev/null && echo -race)

# `make test` is quick. FULL=1 adds the race detector and every round of the random tests.
ifdef FULL
TEST_FLAGS = $(RACE) -timeout 20m
else
# More tests run at once than there are processors, since many wait for a server.
TEST_FLAGS = -short -parallel 8 -timeout 6m
endif

# The build tags of the tests that `make test` leaves to other targets.
SUITES := conformance,interop,mutants,packaging,promises

CORPORA ?= $(SCHEMAHUB_CORPORA)

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
# A name that ends in _static leaves out XSD validation, and so needs no C library.
PLATFORMS ?= linux_amd64 linux_arm64 linux_amd64_static darwin_amd64 darwin_arm64 windows_amd64
DIST ?= dist

.PHONY: build test lint docs conformance broker interop promises packaging mutants bench dist corpora

build:
	CGO_ENABLED=0 $(GO) build -trimpath -o bin/ ./cmd/schemahub

test:
	@.ci/install git libxml2
ifdef FULL
	$(if $(RACE),,@echo "Testing without the race detector, which needs a C compiler." >&2)
else
	@echo "Skipping the race detector, and the later rounds of the slowest random tests; make test FULL=1 runs them." >&2
endif
	@for tool in chromium nginx sshd xmllint xz bzip2; do .ci/install --have $$tool || echo "Skipping the tests that need $$tool; .ci/install $$tool adds it." >&2; done
	@echo "Not run here: the tests of make conformance, interop, packaging and promises; .ci/run runs them all." >&2
	$(GO) test $(TEST_FLAGS) ./...

lint: $(filter $(TOOLS)/%,$(GOLANGCI_LINT))
	$(GO) vet -tags $(SUITES) ./...
	CGO_ENABLED=0 $(GO) build -tags noprotos,noxsd ./registry/...
	CGO_ENABLED=0 $(GO) build ./...
	"$(GOLANGCI_LINT)" run ./...

docs: build
	bin/schemahub explain --format markdown > docs/rules.md
	$(GO) test -count=1 ./cmd/schemahub -run TestTheManualShows -update

conformance: corpora
	SCHEMAHUB_CORPORA="$(abspath $(CORPORA))" $(GO) test -tags conformance -count=1 -run '^TestConformance' -v ./registry/...

broker:
	@.ci/install javac mvn
	mvn --quiet --batch-mode --file cmd/schemahub/testdata/kafka/pom.xml $(COPY_JARS) -Dkafka.version=$(KAFKA_VERSION) -DoutputDirectory="$(JUDGES)/kafka"

interop: broker
	@.ci/install git python3 shellcheck git-lfs node npm libxml2 cc kcat
	GOBIN="$(JUDGES)/bin" $(GO) install github.com/rhysd/actionlint/cmd/actionlint@$(ACTIONLINT_VERSION)
	python3 -m venv "$(JUDGES)"
	"$(JUDGES)/bin/pip" install --quiet --disable-pip-version-check $(PYTHON_PACKAGES:%='%')
	python3 -m venv "$(JUDGES)/xrcg"
	"$(JUDGES)/xrcg/bin/pip" install --quiet --disable-pip-version-check xrcg==$(XRCG_VERSION)
	npm install --silent --no-save --no-package-lock --prefix "$(JUDGES)/npm" @bufbuild/buf@$(BUF_VERSION)
	npm install --silent --no-save --no-package-lock --ignore-scripts --prefix "$(JUDGES)/node" $(NODE_CLIENT)
	cd cmd/schemahub/testdata/kafka/go && CGO_ENABLED=1 $(GO) build -o "$(JUDGES)/bin/" .
	set -e; for version in $(AVRO_VERSIONS); do \
		mvn --quiet --batch-mode --file registry/internal/interop/testdata/pom.xml $(COPY_JARS) \
			$$(case $$version in 1.11.*) ;; *) echo -Pidl;; esac) -Davro.version=$$version -DoutputDirectory="$(JUDGES)/avro-$${version%.*}"; \
	done
	PATH="$(JUDGES)/bin:$$PATH" SCHEMAHUB_REQUIRE_TOOLS=1 SCHEMAHUB_JUDGES="$(JUDGES)" SCHEMAHUB_PAIRS=$(PAIRS) \
		$(GO) test -tags interop -count=1 -timeout 25m -run '^TestInterop' -v ./cmd/schemahub ./registry/internal/interop

promises: corpora
	GOBIN="$(JUDGES)/bin" $(GO) install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)
	set -e; for release in $(RELEASES); do \
		PATH="$(JUDGES)/bin:$$PATH" SCHEMAHUB_REQUIRE_TOOLS=1 SCHEMAHUB_RELEASE=$$release SCHEMAHUB_CORPORA="$(abspath $(CORPORA))" \
			$(GO) test -tags promises -count=1 -timeout 30m ./cmd/schemahub/internal/promises; \
	done

packaging:
	@.ci/install git make libxml2
	SCHEMAHUB_REQUIRE_TOOLS=1 $(GO) test -tags packaging -count=1 -run '^TestWhatIsShipped' ./cmd/schemahub

mutants: $(GREMLINS)/gremlins
	@.ci/install git libxml2
	PATH="$(GREMLINS):$$PATH" $(GO) test -tags mutants -count=1 -timeout 0 -v ./cmd/schemahub/internal/mutants -seed $(SEED) -size $(SIZE)

# BENCH picks benchmarks by name, as in: make bench BENCH=Verdict
# HISTORY names a clone to audit. The comparison with jsonschema-rs needs cargo.
CARGO ?= $(shell command -v cargo)
bench: corpora build broker
	@.ci/install git wrk node npm xmllint nginx
	npm install --silent --no-save --no-package-lock --prefix bin/tools/ajv ajv@8 ajv-formats@3 ajv-draft-04@1
	$(if $(CARGO),$(CARGO) build --quiet --release --manifest-path cmd/schemahub/internal/bench/testdata/rs/Cargo.toml --target-dir bin/tools/rs)
	SCHEMAHUB_JSONSCHEMA_RS="$(if $(CARGO),$(CURDIR)/bin/tools/rs/release/baseline)" SCHEMAHUB_HISTORY="$(abspath $(HISTORY))" \
		SCHEMAHUB_CORPORA="$(abspath $(CORPORA))" NODE_PATH="$(CURDIR)/bin/tools/ajv/node_modules" SCHEMAHUB_BINARY="$(CURDIR)/bin/schemahub" SCHEMAHUB_JUDGES="$(JUDGES)" \
		$(GO) test -run '^$$' -bench '$(or $(BENCH),.)' -benchtime 1x -timeout 1h ./cmd/schemahub/internal/bench

corpora:
	@test -n "$(CORPORA)" || { echo "The corpora are not in this repository; add CORPORA=DIR (see docs/development.md)." >&2; exit 2; }
	@test -d "$(CORPORA)" || { echo "CORPORA=$(CORPORA) is not a directory; give the one that holds the corpora." >&2; exit 2; }

dist:
	@mkdir -p "$(DIST)"
	@set -e; for platform in $(PLATFORMS); do \
		name=schemahub_$(VERSION)_$$platform; stage=$$(mktemp -d); echo "$(DIST)/$$name"; \
		GOOS=$${platform%%_*} GOARCH=$$(echo $$platform | cut -d_ -f2) CGO_ENABLED=0 $(GO) build -trimpath -tags "$$(case $$platform in *_static) echo noxsd;; esac)" \
			-ldflags "-s -w -X main.version=$(VERSION)" -o "$$stage/" ./cmd/schemahub; \
		cp -R LICENSE README.md docs "$$stage"; \
		case $$platform in \
		windows_*) (cd "$$stage" && git init -q && git add . && git archive --format=zip -o "$(abspath $(DIST))/$$name.zip" $$(git write-tree));; \
		*) tar -czf "$(DIST)/$$name.tar.gz" -C "$$stage" schemahub LICENSE README.md docs;; \
		esac; rm -rf "$$stage"; \
	done
	cd "$(DIST)" && $$(command -v sha256sum || echo shasum -a 256) schemahub_$(VERSION)_* > checksums.txt

$(TOOLS)/golangci-lint:
	GOBIN="$(TOOLS)" $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)

$(GREMLINS)/gremlins:
	GOBIN="$(GREMLINS)" $(GO) install github.com/go-gremlins/gremlins/cmd/gremlins@$(GREMLINS_VERSION)
