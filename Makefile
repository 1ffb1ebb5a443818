GO ?= go
FUZZTIME ?= 30s
TESTFLAGS ?=
PACKAGES ?= ./...
BENCHFLAGS ?=
SERVERS ?= mysql5.7 mysql8.4 mysql9 postgres18 galera

.PHONY: demo test test-servers lint build bench fuzz

# Generate the example's code, and run it on SQLite.
demo:
	$(GO) generate ./example/...
	$(GO) run ./example

# Run the tests on SQLite and on one throwaway MariaDB and PostgreSQL, where those are installed.
# A cached result would hide that an engine was left out, hence -count=1.
test:
	$(GO) run ./internal/testkit/dbtest/withservers $(GO) test -count=1 -timeout=30m $(TESTFLAGS) $(PACKAGES)

# Run the conformance suite, the random queries and the writes on each of the other servers.
test-servers:
	@set -e; for server in $(SERVERS); do \
		echo "== $$server"; \
		.ci/servers $$server $(GO) test -count=1 -timeout=30m -short $(TESTFLAGS) \
			./internal/testkit/labtest ./internal/testkit/algebratest ./internal/query/... ./internal/db/write; \
	done

lint: bin/golangci-lint
	@unformatted=$$(find . -name testdata -prune -o -name '*.go' -exec gofmt -l {} +) && \
		{ [ -z "$$unformatted" ] || { echo "not formatted with gofmt:"; echo "$$unformatted"; exit 1; }; }
	$(GO) vet ./...
	$(GO) mod tidy -diff
	bin/golangci-lint run ./...

# The linter is pinned in a module of its own, so that it stays out of go.mod.
bin/golangci-lint: .ci/lint/go.mod .ci/lint/go.sum
	$(GO) -C .ci/lint build -o "$(CURDIR)/$@" github.com/golangci/golangci-lint/v2/cmd/golangci-lint

build:
	$(GO) build -o bin/djgen ./cmd/djgen

bench:
	cd bench && $(GO) run . $(BENCHFLAGS)

# Run every fuzz target for FUZZTIME. go test takes one target at a time.
fuzz:
	@set -e; listing=$$($(GO) test -list '^Fuzz' $(PACKAGES)) || { echo "$$listing"; exit 1; }; \
	echo "$$listing" | awk '/^Fuzz/ { names[n++] = $$1 } /^ok/ { for (i = 0; i < n; i++) print $$2, names[i]; n = 0 }' | \
	while read -r package target; do \
		echo "$$package $$target"; \
		$(GO) test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) "$$package" </dev/null || exit 1; \
	done
