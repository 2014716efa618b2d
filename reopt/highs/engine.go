// Package highs solves linear and mixed-integer programs with HiGHS, compiled
// to WebAssembly and run under wazero, so the binary needs no cgo.
//
// An [LP] is solved in a sandbox of its own, in this process or in a child. A trap or
// an allocation past the memory limit ends that LP and nothing else.
package highs

import (
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
)

// The export names in calls.go hold for this one build, so no other is accepted.
const (
	npmPackage = "highs@1.15.4"
	wasmDigest = "f13134e3e335e7bad984ff12abeb41e86e0eeeb1752ae8a85322cc6839df8acd"
)

const (
	defaultMemoryLimit = 1 << 30
	maxIdleWorkers     = 2
	// WebAssembly memory never shrinks, so a worker that has grown is not kept.
	maxIdleMemory = 128 << 20
)

//go:embed all:embedded
var embedded embed.FS

// ErrUnavailable means that this binary was built without HiGHS and was not
// told where to find it.
var ErrUnavailable = errors.New("HiGHS is not embedded in this build: unpack the npm package " +
	npmPackage + " and pass its folder as --highs, or build with make")

var errClosed = errors.New("highs: closed")

// Options configure an [Engine]. The zero value runs the embedded HiGHS in this
// process.
type Options struct {
	// Dir is the unpacked npm package. It takes precedence over the embedded copy.
	Dir string
	// CacheDir keeps the compiled code, which cuts a start from seconds to a
	// fraction of one. The default is under [os.UserCacheDir]. A folder that
	// cannot be written costs only that time.
	CacheDir string
	// Child runs each sandbox in a child process. Go cannot preempt
	// WebAssembly, so a solve in this process can stall the garbage collector and
	// with it every goroutine. The program must call [ServeChild].
	Child bool
	// MemoryLimit caps one sandbox, in bytes. The default is 1 GiB, and the
	// build cannot address more than 2 GiB.
	MemoryLimit int64
	// Sandboxes, if positive, is the most that exist at once. Further LPs take
	// turns: one that is not solving may lose its sandbox, and is built again, with
	// its basis, at its next solve.
	Sandboxes int
}

// An Engine makes LPs. It is safe for concurrent use.
type Engine struct {
	options  Options
	compiler *compiler

	mu      sync.Mutex
	workers map[*worker]struct{}
	idle    []*worker
	// resting has the LPs that hold a worker between solves, the longest first.
	resting []*LP
	// freed is closed, and replaced, when a worker may have become available.
	freed  chan struct{}
	closed bool
}

// Open checks that HiGHS is at hand. It compiles nothing: the first solve does.
func Open(options Options) (*Engine, error) {
	wasm, err := readWasm(options.Dir)
	if err != nil {
		return nil, err
	}
	if options.Child && !childrenServed.Load() {
		return nil, errors.New("highs: Options.Child needs main to call ServeChild first")
	}
	if options.MemoryLimit <= 0 {
		options.MemoryLimit = defaultMemoryLimit
	}
	if options.CacheDir == "" {
		if dir, err := os.UserCacheDir(); err == nil {
			options.CacheDir = filepath.Join(dir, "reoptd", "wazero")
		}
	}
	e := &Engine{options: options, workers: map[*worker]struct{}{}, freed: make(chan struct{})}
	if !options.Child {
		e.compiler = newCompiler(wasm, options.CacheDir)
	}
	return e, nil
}

func readWasm(dir string) ([]byte, error) {
	wasm, err := findWasm(dir)
	if err != nil {
		return nil, err
	}
	if sum := sha256.Sum256(wasm); hex.EncodeToString(sum[:]) != wasmDigest {
		return nil, fmt.Errorf("highs.wasm has SHA-256 %x, so it is not the one of %s", sum, npmPackage)
	}
	return wasm, nil
}

func findWasm(dir string) ([]byte, error) {
	if dir == "" {
		wasm, err := embedded.ReadFile("embedded/highs.wasm")
		if err != nil {
			return nil, ErrUnavailable
		}
		return wasm, nil
	}
	for _, sub := range []string{"build", filepath.Join("package", "build"), "."} {
		wasm, err := os.ReadFile(filepath.Join(dir, sub, "highs.wasm"))
		if !errors.Is(err, os.ErrNotExist) {
			return wasm, err
		}
	}
	return nil, fmt.Errorf("%s has no build/highs.wasm: it should be the unpacked npm package %s", dir, npmPackage)
}

// Close ends every sandbox. LPs that are still open fail from then on. A nil
// Engine may be closed.
func (e *Engine) Close() {
	if e == nil {
		return
	}
	e.mu.Lock()
	workers := e.workers
	e.workers, e.idle, e.closed = nil, nil, true
	e.wakeWaiters()
	e.mu.Unlock()
	for w := range workers {
		w.kill()
	}
}
