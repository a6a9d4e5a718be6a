GO          ?= go
STATICCHECK ?= $(GO) run honnef.co/go/tools/cmd/staticcheck@v0.8.2
MODULES     := $(dir $(shell find . -name go.mod -not -path '*/testdata/*'))

# Before version 8, qemu-i386 cannot run Go's threads. An empty value runs natively.
QEMU_386   ?= qemu-i386
QEMU_ARM64 ?= qemu-aarch64

# The released commits, whose API must keep working.
RELEASES := 98ec44d 93b3acf 9de9431

CROSS     ?= linux/386 linux/arm linux/arm64 linux/riscv64 wasip1/wasm js/wasm windows/amd64 darwin/arm64
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
VERSION   ?= $(shell git describe --tags --always --dirty)
BASE      ?= $(RELEASES)
FUZZ      ?= .
FUZZTIME  ?= 3m

# Go's test cache does not see SDPCLUSTER_DISABLE, which is read before any test starts.
SHORT = $(GO) test -short -count=1 -vet=off

export CGO_ENABLED = 0

.PHONY: build test test-long test-peers test-purego test-race test-sets test-386 test-arm64 test-wasm \
	cross lint api-check fuzz bench bench-peers dist clean

# The command, as ./sdpcluster.
build:
	$(GO) build -o sdpcluster ./cmd/sdpcluster

# Vet is left to lint: from a cold cache it would analyse the standard library too.
test:
	$(GO) test -vet=off ./...

# Every seed and the largest inputs. After "make test", Go's cache answers for the packages that have no long size.
test-long:
	SDPCLUSTER_LONG_TESTS=1 $(GO) test -vet=off ./...

test-peers:
	cd bench/peers && $(SHORT) ./...

# The portable kernels in place of the assembly.
test-purego:
	$(SHORT) -tags purego ./...

# The race detector needs cgo, and cannot see what assembly reads or writes.
test-race:
	CGO_ENABLED=1 $(SHORT) -race ./...
	CGO_ENABLED=1 $(SHORT) -race -tags purego ./...

# Each of amd64's instruction sets turned off in turn.
test-sets:
	SDPCLUSTER_DISABLE=avx512 $(SHORT) ./...
	SDPCLUSTER_DISABLE=avx2 $(SHORT) ./...

test-386:
	GOOS=linux GOARCH=386 $(SHORT) -exec '$(QEMU_386)' ./...

test-arm64:
	GOOS=linux GOARCH=arm64 $(SHORT) -exec '$(QEMU_ARM64)' ./...
	GOOS=linux GOARCH=arm64 SDPCLUSTER_DISABLE=neon $(SHORT) -exec '$(QEMU_ARM64)' ./linalg ./eig ./admm ./internal/relax/polytope ./internal/testkit/embedding

# Go gives a wasm program only a few kilobytes for its environment.
test-wasm:
	GOOS=js GOARCH=wasm $(SHORT) -exec 'env -i "PATH=$(PATH)" "$(shell $(GO) env GOROOT)/lib/wasm/go_js_wasm_exec"' ./...

cross:
	@set -e; for platform in $(CROSS); do \
		echo "build: $$platform"; \
		GOOS=$${platform%/*} GOARCH=$${platform#*/} $(GO) build ./...; \
	done

lint:
	@unformatted=$$(gofmt -l .) && [ -z "$$unformatted" ] || { echo "gofmt would change: $$unformatted"; exit 1; }
	@set -e; for module in $(MODULES); do \
		echo "tidy, vet and staticcheck: $$module"; \
		(cd $$module && $(GO) mod tidy -diff && $(GO) vet ./... && $(STATICCHECK) ./...); \
	done
	$(GO) vet -tags purego ./...
	GOARCH=arm64 $(GO) vet ./...

# Fails if a program written against any commit in BASE could stop compiling.
api-check:
	GO='$(GO)' .ci/api-check $(BASE)

# Each target whose name matches FUZZ, for FUZZTIME.
fuzz:
	@set -e; listing=$$($(GO) test -list '$(FUZZ)' ./fuzz); \
	targets=$$(echo "$$listing" | grep '^Fuzz') || { echo "no fuzz target matches $(FUZZ)"; exit 1; }; \
	for target in $$targets; do \
		echo "fuzz: $$target"; \
		$(GO) test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 100x $(FUZZFLAGS) ./fuzz; \
	done

# One package at a time, so that benchmarks do not compete for cores.
bench:
	$(GO) test -p 1 -run '^$$' -bench . -benchmem ./...

# Ratios to OpenBLAS, gonum and the reference script; PEERS holds flags.
bench-peers:
	cd bench/peers && $(GO) run . $(PEERS)

# An archive of the command and its manual for each of PLATFORMS.
dist:
	rm -rf dist
	@set -e; for platform in $(PLATFORMS); do \
		os=$${platform%/*}; arch=$${platform#*/}; name=sdpcluster-$(VERSION)-$$os-$$arch; \
		GOOS=$$os GOARCH=$$arch $(GO) build -trimpath -ldflags '-s -w -X main.version=$(VERSION)' -o dist/$$name/ ./cmd/sdpcluster; \
		cp -R README.md LICENSE docs examples dist/$$name; \
		tar -C dist -czf dist/$$name.tar.gz $$name; \
		rm -r dist/$$name; \
		echo dist/$$name.tar.gz; \
	done
	cd dist && $(if $(shell command -v sha256sum),sha256sum,shasum -a 256) *.tar.gz > SHA256SUMS

clean:
	rm -rf sdpcluster dist
