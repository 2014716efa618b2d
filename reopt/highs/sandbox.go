package highs

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"
)

// HiGHS reads the clock in every simplex iteration. To interrupt it, the clock
// jumps past its time limit, and it returns with its basis intact. That costs
// nothing while it runs, unlike wazero's own checks for cancellation.
const (
	timeLimit = 365 * 24 * time.Hour
	clockJump = 2 * timeLimit
)

const statusError = -1

var clockStart = time.Now()

// A sandbox is one instance of the module. It starts with its first request.
type sandbox struct {
	compiler    *compiler
	memoryLimit int64

	started     atomic.Bool
	interrupted atomic.Uint64 // the last serial that was asked to stop
	killed      atomic.Bool

	running     sync.Mutex // guards the rest
	ctx         context.Context
	module      api.Module
	functions   map[function]api.Function
	highs       uint64
	scratch     uint32
	scratchSize int

	serial uint64
	// clockReads counts the readings since an interrupt, and is -1 outside a solve.
	clockReads int
}

func (s *sandbox) ready() bool             { return s.started.Load() }
func (s *sandbox) alive() bool             { return !s.killed.Load() }
func (s *sandbox) interrupt(serial uint64) { s.interrupted.Store(serial) }

// kill ends a running request at its next reading of the clock.
func (s *sandbox) kill() {
	s.killed.Store(true)
	go func() {
		s.running.Lock()
		defer s.running.Unlock()
		if s.module != nil {
			s.module.Close(s.ctx)
		}
	}()
}

func (s *sandbox) now() time.Duration {
	if s.killed.Load() {
		panic(errClosed)
	}
	now := time.Since(clockStart)
	if s.clockReads < 0 {
		return now
	}
	s.clockReads++
	// A jump is lost on a timer that starts after it, so an interrupted clock
	// keeps jumping. The cap keeps it within an int64.
	if s.interrupted.Load() < s.serial {
		s.clockReads = 0
	}
	return now + time.Duration(min(s.clockReads, 100))*clockJump
}

func (s *sandbox) start() error {
	p, err := s.compiler.compile()
	if err != nil {
		return err
	}
	s.ctx = context.WithValue(context.Background(), sandboxKey{}, s)
	s.functions = map[function]api.Function{}
	s.clockReads = -1
	s.module, err = p.runtime.InstantiateModule(s.ctx, p.module, wazero.NewModuleConfig().WithName(""))
	if err != nil {
		return err
	}
	_, err = s.invoke(fnConstructors)
	s.started.Store(true)
	return err
}

func (s *sandbox) invoke(name function, args ...uint64) (uint64, error) {
	f := s.functions[name]
	if f == nil {
		f = s.module.ExportedFunction(string(name))
		s.functions[name] = f
	}
	values, err := f.Call(s.ctx, args...)
	if err != nil {
		// The rest is a stack trace of numbered functions.
		first, _, _ := strings.Cut(err.Error(), "\n")
		return 0, errors.New(strings.TrimSuffix(first, " (recovered by wazero)"))
	}
	if len(values) == 0 {
		return 0, nil
	}
	return values[0], nil
}

func (s *sandbox) run(req *request) *reply {
	s.running.Lock()
	defer s.running.Unlock()
	results, err := s.runCalls(req)
	if err != nil {
		return &reply{Failure: err.Error()}
	}
	return &reply{Results: results, Memory: int64(s.module.Memory().Size())}
}

func (s *sandbox) runCalls(req *request) ([]result, error) {
	if s.killed.Load() {
		return nil, errClosed
	}
	if s.module == nil {
		if err := s.start(); err != nil {
			return nil, err
		}
	}
	s.serial = req.Serial
	var err error
	if req.Fresh {
		if s.highs != 0 {
			_, err = s.invoke(fnDestroy, s.highs)
			if err != nil {
				return nil, err
			}
		}
		s.highs, err = s.invoke(fnCreate)
		if err != nil {
			return nil, err
		}
	}
	results := make([]result, len(req.Calls))
	for i, c := range req.Calls {
		results[i], err = s.runCall(c)
		if err != nil {
			return nil, err
		}
	}
	return results, nil
}

func (s *sandbox) runCall(c call) (result, error) {
	aligned := func(a argument) int { return (len(a.In) + a.Out + 7) &^ 7 }
	size := 0
	for _, a := range c.Args {
		size += aligned(a)
	}
	if err := s.reserve(size); err != nil {
		return result{}, err
	}
	memory, next := s.module.Memory(), s.scratch
	args := append(make([]uint64, 0, len(c.Args)+1), s.highs)
	for _, a := range c.Args {
		if aligned(a) == 0 {
			args = append(args, a.Value)
			continue
		}
		area, _ := memory.Read(next, uint32(aligned(a)))
		clear(area[copy(area, a.In):])
		args = append(args, uint64(next))
		next += uint32(len(area))
	}

	if c.Function == fnRun {
		s.clockReads = 0
	}
	value, err := s.invoke(c.Function, args...)
	s.clockReads = -1
	if err != nil {
		return result{}, err
	}
	if c.Checked && int32(value) == statusError {
		return result{}, fmt.Errorf("HiGHS refused its input (export %q)", c.Function)
	}
	r := result{Value: value}
	for i, a := range c.Args {
		if a.Out > 0 {
			area, _ := memory.Read(uint32(args[i+1]), uint32(a.Out))
			r.Out = append(r.Out, bytes.Clone(area))
		}
	}
	return r, nil
}

// reserve makes the scratch area, which holds one call's arrays, large enough.
func (s *sandbox) reserve(size int) error {
	if size <= s.scratchSize {
		return nil
	}
	size += size / 2
	if int64(size) > s.memoryLimit {
		return fmt.Errorf("the model does not fit HiGHS's memory limit of %d MiB", s.memoryLimit>>20)
	}
	if _, err := s.invoke(fnFree, uint64(s.scratch)); err != nil {
		return err
	}
	address, err := s.invoke(fnMalloc, uint64(size))
	if err != nil {
		return err
	}
	if address == 0 {
		return errors.New("HiGHS is out of memory")
	}
	s.scratch, s.scratchSize = uint32(address), size
	return nil
}
