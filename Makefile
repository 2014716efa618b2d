VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
LDFLAGS := -s -w -X main.release=$(VERSION)
LINT_VERSION := v2.15.0
LINT := .tools/golangci-lint-$(LINT_VERSION)

.PHONY: build demo test lint soak bench dist highs clean

build: highs
	CGO_ENABLED=0 go build -trimpath -ldflags '$(LDFLAGS)' -o bin/reoptd ./cmd/reoptd

demo: build
	bin/reoptd dev --demo --data=

highs:
	@sh reopt/highs/fetch.sh

test: highs
	@sh scripts/install.sh test
	$(MAKE) lint
	go test -race -timeout 9m ./...

lint: $(LINT)
	go vet ./...
	$(LINT) run ./...

$(LINT):
	@sh scripts/install-lint.sh $(LINT_VERSION) $@

# The fault suite at full length, and the fuzzers.
soak: highs
	@sh scripts/install.sh test
	go test -timeout 3h -count 1 -v ./cmd/reoptd -soak
	sh scripts/fuzz.sh 1m

bench: build bin/lemon-driver
	go run ./bench/trees -lemon bin/lemon-driver
	go run ./bench/pipeline -reoptd bin/reoptd

bin/lemon-driver: bench/lemon/driver.cc
	@sh scripts/install.sh bench
	mkdir -p bin
	$(CXX) -O3 -DNDEBUG -o $@ $<

dist: highs
	sh scripts/dist.sh '$(VERSION)' '$(LDFLAGS)'

clean:
	rm -rf bin dist .tools
