GO          ?= go
STATICCHECK ?= $(GO) run honnef.co/go/tools/cmd/staticcheck@v0.8.2
MODULES     := $(dir $(shell find . -name go.mod -not -path '*/testdata/*'))

export CGO_ENABLED = 0

.PHONY: build test test-purego test-race lint bench bench-peers clean

# The command, as ./sdpcluster.
build:
	$(GO) build -o sdpcluster ./cmd/sdpcluster

test:
	$(GO) test ./...

# The portable kernels in place of the assembly.
test-purego:
	$(GO) test -short -tags purego ./...

# The race detector needs cgo, and cannot see what assembly reads or writes.
test-race:
	CGO_ENABLED=1 $(GO) test -short -race ./...
	CGO_ENABLED=1 $(GO) test -short -race -tags purego ./...

lint:
	@unformatted=$$(gofmt -l .) && [ -z "$$unformatted" ] || { echo "gofmt would change: $$unformatted"; exit 1; }
	@set -e; for module in $(MODULES); do for tags in '' purego; do \
		echo "vet and staticcheck: $$module $$tags"; \
		(cd $$module && $(GO) vet -tags "$$tags" ./... && $(STATICCHECK) -tags "$$tags" ./...); \
	done; done

# One package at a time, so that benchmarks do not compete for cores.
bench:
	$(GO) test -p 1 -run '^$$' -bench . -benchmem ./...

# Ratios to OpenBLAS, gonum and the reference script; PEERS holds flags.
bench-peers:
	cd bench/peers && $(GO) run . $(PEERS)

clean:
	rm -rf sdpcluster dist
