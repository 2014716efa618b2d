package highs

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"
)

const (
	pageSize  = 1 << 16
	errnoNone = 0
	errnoBadF = 8
)

// A compiler compiles the module once, on first use.
type compiler struct {
	compile func() (*program, error)
}

type program struct {
	runtime wazero.Runtime
	module  wazero.CompiledModule
}

// newCompiler never closes its runtime: a sandbox may still be unwinding when
// the Engine closes, and wazero unmaps the code once nothing refers to it.
func newCompiler(wasm []byte, cacheDir string) *compiler {
	return &compiler{compile: sync.OnceValues(func() (*program, error) {
		if cacheDir != "" {
			if cache, err := wazero.NewCompilationCacheWithDir(cacheDir); err == nil {
				if p, err := compile(wasm, wazero.NewRuntimeConfig().WithCompilationCache(cache)); err == nil {
					return p, nil
				}
			}
		}
		return compile(wasm, wazero.NewRuntimeConfig())
	})}
}

func compile(wasm []byte, config wazero.RuntimeConfig) (*program, error) {
	ctx := context.Background()
	runtime := wazero.NewRuntimeWithConfig(ctx, config)
	module, err := runtime.CompileModule(ctx, wasm)
	if err != nil {
		return nil, fmt.Errorf("compiling: %w", err)
	}
	host := runtime.NewHostModuleBuilder("a")
	for _, f := range module.ImportedFunctions() {
		_, name, _ := f.Import()
		host.NewFunctionBuilder().WithGoModuleFunction(hostFunction(name), f.ParamTypes(), f.ResultTypes()).Export(name)
	}
	if _, err := host.Instantiate(ctx); err != nil {
		return nil, fmt.Errorf("linking: %w", err)
	}
	return &program{runtime, module}, nil
}

type sandboxKey struct{}

func sandboxOf(ctx context.Context) *sandbox { return ctx.Value(sandboxKey{}).(*sandbox) }

// hostFunction stands in for one of Emscripten's imports. HiGHS gets clocks, a
// heap and an empty environment, and no files. wazero turns a panic here into
// the error of the call that led to it.
func hostFunction(name string) api.GoModuleFunc {
	switch name {
	case "c", "j": // emscripten_get_now, emscripten_date_now
		return func(ctx context.Context, _ api.Module, stack []uint64) {
			stack[0] = api.EncodeF64(float64(sandboxOf(ctx).now()) / float64(time.Millisecond))
		}
	case "p": // clock_time_get
		return func(ctx context.Context, m api.Module, stack []uint64) {
			m.Memory().WriteUint64Le(uint32(stack[2]), uint64(sandboxOf(ctx).now()))
			stack[0] = errnoNone
		}
	case "q": // emscripten_resize_heap
		return func(ctx context.Context, m api.Module, stack []uint64) {
			growHeap(m.Memory(), int64(uint32(stack[0])), sandboxOf(ctx).memoryLimit)
			stack[0] = 1
		}
	case "o": // environ_sizes_get
		return func(_ context.Context, m api.Module, stack []uint64) {
			m.Memory().WriteUint32Le(uint32(stack[0]), 0)
			m.Memory().WriteUint32Le(uint32(stack[1]), 0)
			stack[0] = errnoNone
		}
	case "n", "m", "s": // environ_get, tzset, runtime_keepalive_clear
		return func(_ context.Context, _ api.Module, stack []uint64) { clear(stack) }
	case "d", "f", "g", "t": // fd_close, fd_write, fd_read, fd_seek
		return func(_ context.Context, _ api.Module, stack []uint64) { stack[0] = errnoBadF }
	case "a": // __cxa_throw
		return func(context.Context, api.Module, []uint64) { panic(errors.New("HiGHS threw a C++ exception")) }
	default: // abort, exit, timers and system calls
		return func(context.Context, api.Module, []uint64) {
			panic(fmt.Errorf("HiGHS aborted, or asked for a service it does not have (import %q)", name))
		}
	}
}

func growHeap(memory api.Memory, want, limit int64) {
	size := int64(memory.Size())
	// Growing copies the memory, so take a quarter more than is asked for.
	for _, target := range []int64{want + want/4, want} {
		if target <= limit {
			if _, ok := memory.Grow(uint32((target - size + pageSize - 1) / pageSize)); ok {
				return
			}
		}
	}
	panic(fmt.Errorf("HiGHS passed its memory limit of %d MiB", limit>>20))
}
