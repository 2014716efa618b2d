VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
LDFLAGS := -s -w -X main.release=$(VERSION)
LINT_VERSION := v2.15.0
LINT := .tools/golangci-lint-$(LINT_VERSION)

.PHONY: build demo test lint vet api lint-only lint-scripts race test-tools interop lint-python interop-tools fetch-kafka fetch-valkey fetch-python soak bench dist highs clean

build: highs
	CGO_ENABLED=0 go build -trimpath -ldflags '$(LDFLAGS)' -o bin/reoptd ./cmd/reoptd

demo: build
	bin/reoptd dev --demo --data=

highs:
	@sh reopt/highs/fetch.sh

# On a fresh machine nearly all the time goes into installing and compiling, so
# those overlap, and all steps share one set of compiled packages.
test:
	@$(MAKE) --no-print-directory -j3 test-tools $(LINT) vet
	@$(MAKE) --no-print-directory -j2 race lint-only api lint-scripts

test lint: export GOFLAGS += -race -gcflags=all=-dwarf=false
test lint: export GOGC = 400

# The race detector needs cgo, which a developer's "go env" may have turned off.
test lint race interop: export CGO_ENABLED = 1

lint: vet lint-only api lint-scripts

vet: highs
	go vet ./...

lint-only: $(LINT)
	$(LINT) run ./...

# Fails on a change that breaks a program written against the release.
api:
	go run ./internal/testkit/apicheck

lint-scripts: test-tools
	sh scripts/lint-scripts.sh

# Many tests mostly wait, so more of them run at once than there are cores.
race:
	go test -race -vet=off -ldflags='-s -w' -p 4 -parallel 6 -timeout 9m ./...

test-tools:
	@sh scripts/install.sh test
	@sh scripts/install-node.sh

$(LINT):
	@sh scripts/install-lint.sh $(LINT_VERSION) $@

# The tests against Apache Kafka, Valkey and other languages' clients. They need
# a JDK, Maven and Python, which no other target but soak does.
interop: highs interop-tools lint-python
	INTEROP=1 go test -vet=off -ldflags='-s -w' -count 1 -p 2 -parallel 3 -timeout 15m -run '^TestInterop' $(INTEROP_PACKAGES)

# With the flags of "make test", the packages that it has compiled are used again.
interop: export GOFLAGS += -race -gcflags=all=-dwarf=false
INTEROP_PACKAGES = $(shell grep -rl --include='*_test.go' '^func TestInterop' . | xargs -n1 dirname | sort -u)

lint-python: interop-tools
	.tools/venv/bin/ruff check --no-cache --quiet .
	.tools/venv/bin/mypy --strict --ignore-missing-imports --cache-dir .tools/mypy $$(git ls-files '*.py' ':!examples')

interop-tools: test-tools
	@$(MAKE) --no-print-directory -j3 fetch-kafka fetch-valkey fetch-python

fetch-kafka fetch-valkey fetch-python:
	@sh scripts/interop/install.sh $(@:fetch-%=%)

# The fault suite at full length, and the fuzzers.
soak: highs interop-tools
	INTEROP=1 go test -timeout 3h -count 1 -parallel 6 -v ./cmd/reoptd -soak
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
