export CGO_ENABLED = 0

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)
DIST = dist
ARCHES = armhf arm64 amd64
RELEASE = go build -trimpath -ldflags '-s -w -X main.version=$(VERSION)'
BENCH = go run ./cmd/tandem-bench
GOLANGCI = .tools/golangci-lint-v2.15.0
NFPM = .tools/nfpm-v2.48.0
APIDIFF_VERSION = v0.0.0-20261121134650-e1094eeca1b5
APIDIFF = .tools/apidiff-$(APIDIFF_VERSION)
NPM = .ci/npm

.PHONY: build demo test system-test arm dist arm-test lint lint-js npm api record-release soak bench bench-peers clean

build: ## The daemon and the simulated machines, in bin/
	$(RELEASE) -o bin/ ./cmd/tandem ./cmd/firmware-sim

demo: ## A whole cell in one process, with its dashboard
	@echo "Compiling Tandem. The first time, Go also fetches its libraries, which can take a few minutes."
	@go run ./cmd/tandem demo

test: ## All tests that need only Go
	go test ./...

system-test: $(NFPM) npm ## Against real Mosquitto, CBC, gcc, Chromium, qemu and counterparts from npm; .ci/run installs them
	go test -tags system -timeout 15m -p 1 $$(git grep -l '^//go:build.*system' -- '*_test.go' | xargs dirname | sort -u | sed 's|^|./|')

arm: ## Static binaries for ARMv6, ARMv7 and arm64, in bin/
	GOOS=linux GOARCH=arm GOARM=6 $(RELEASE) -o bin/tandem-armv6 ./cmd/tandem
	GOOS=linux GOARCH=arm GOARM=7 $(RELEASE) -o bin/tandem-armv7 ./cmd/tandem
	GOOS=linux GOARCH=arm GOARM=7 $(RELEASE) -tags nobroker -o bin/tandem-armv7-nobroker ./cmd/tandem
	GOOS=linux GOARCH=arm GOARM=7 $(RELEASE) -tags noplc -o bin/tandem-armv7-noplc ./cmd/tandem
	GOOS=linux GOARCH=arm64 $(RELEASE) -o bin/tandem-arm64 ./cmd/tandem
	@wc -c bin/tandem-arm*

dist: $(NFPM) ## Tarballs and Debian packages for armhf, arm64 and amd64, with checksums, in dist/
	rm -f $(DIST)/tandem_*
	config/packaging/build $(NFPM) $(DIST) $(VERSION) $(ARCHES)

arm-test: ## The engine's tests for ARMv7, under qemu-user
	GOOS=linux GOARCH=arm GOARM=7 go test -trimpath -short -exec qemu-arm ./engine/...

soak: ## The fault simulation: SEEDS seeds from SEED on, on WORKERS goroutines
	go test ./cmd/internal/daemon -run 'TestSimulation$$' -v -timeout 0 -sim.first $(or $(SEED),1) -sim.seeds $(or $(SEEDS),20000) -sim.workers $(or $(WORKERS),2)

bench: ## Every target but the peers, about an hour; needs Mosquitto and a quiet machine
	$(BENCH) quality
	$(BENCH) tables --table release-gaps --sizes 1000
	$(BENCH) latency
	$(BENCH) load
	$(BENCH) serial
	$(BENCH) history
	$(BENCH) plc
	$(BENCH) weeks
	$(BENCH) early
	@$(MAKE) --no-print-directory arm

bench-peers: ## CP-SAT and HiGHS beside Tandem, about 11 minutes; needs npm
	$(BENCH) peers
	$(BENCH) calendars

lint: $(GOLANGCI)
	go vet -tags system ./...
	go vet -tags nobroker ./cmd/tandem ./adapters/broker
	go vet -tags noplc ./cmd/tandem ./cmd/firmware-sim ./adapters/links ./firmware-sim
	$(GOLANGCI) run
	.ci/lint-python

lint-js: npm ## ESLint and the type checker, on the JavaScript that .ci/npm/tsconfig.json does not leave out
	$(NPM)/node_modules/.bin/eslint --config $(NPM)/eslint.config.cjs --max-warnings 0 .
	$(NPM)/node_modules/.bin/tsc --project $(NPM)

npm: ## The pinned npm packages, unless they are installed already; needs Node.js 20.19 or later
	cd $(NPM) && { cmp -s package-lock.json node_modules/.installed || { npm ci && cp package-lock.json node_modules/.installed; }; }

api: $(APIDIFF) ## Fails if the exported Go API would break a program written against a recorded release
	.ci/api $(APIDIFF) check

record-release: $(APIDIFF) ## Records the API, answers and stored state of RELEASE_COMMIT, to hold later ones to
	.ci/record-release $(APIDIFF) $(or $(RELEASE_COMMIT),$(error give RELEASE_COMMIT=<tag or commit>))

$(APIDIFF):
	GOBIN=$(CURDIR)/.tools go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)
	mv .tools/apidiff $@

$(GOLANGCI):
	GOBIN=$(CURDIR)/.tools go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
	mv .tools/golangci-lint $@

$(NFPM):
	GOBIN=$(CURDIR)/.tools go install github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0
	mv .tools/nfpm $@

clean:
	rm -rf bin dist .tools $(NPM)/node_modules
