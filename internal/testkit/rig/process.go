// Package rig starts real servers on loopback for tests and benchmarks, and
// stops them when those end.
package rig

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"
)

// Patience is how long anything is waited for. It is far above what a quiet
// machine needs, since no test may depend on speed.
const Patience = 2 * time.Minute

// T is the part of testing.T that a benchmark program can offer too.
type T interface {
	Helper()
	Fatalf(format string, args ...any)
	Skipf(format string, args ...any)
	Logf(format string, args ...any)
	Failed() bool
	Cleanup(func())
	TempDir() string
}

// Check ends the test at an error.
func Check(t T, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

// Eventually repeats attempt until it succeeds.
func Eventually(t T, attempt func() error) {
	t.Helper()
	for deadline := time.Now().Add(Patience); ; time.Sleep(10 * time.Millisecond) {
		err := attempt()
		if err == nil {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("after %v: %v", Patience, err)
		}
	}
}

// Tool finds a program. Without it a test is skipped, or in CI fails.
func Tool(t T, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil && os.Getenv("CI") != "true" {
		t.Skipf("%s is not installed; make test installs it", name)
	}
	Check(t, err)
	return path
}

var handedOut sync.Map

// FreeAddress returns a loopback address that is not in use. Its port is below
// those that the kernel gives to outgoing connections, so it stays free.
func FreeAddress(t T) string {
	t.Helper()
	for range 1000 {
		address := "127.0.0.1:" + strconv.Itoa(12_000+rand.IntN(20_000))
		if _, taken := handedOut.LoadOrStore(address, true); taken {
			continue
		}
		if listener, err := net.Listen("tcp", address); err == nil {
			Check(t, listener.Close())
			return address
		}
	}
	t.Fatalf("no free port")
	return ""
}

// Environment is this process's, without the variables that would set reoptd's flags.
func Environment(extra ...string) []string {
	return append(slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "REOPTD_") }), extra...)
}

// A Process is a child whose output is kept.
type Process struct {
	cmd    *exec.Cmd
	exited chan struct{}

	mu     sync.Mutex
	output bytes.Buffer
}

// Start runs a command until the test ends, and logs its output if the test fails.
func Start(t T, cmd *exec.Cmd) *Process {
	t.Helper()
	p := &Process{cmd: cmd, exited: make(chan struct{})}
	cmd.Stdout, cmd.Stderr, cmd.SysProcAttr, cmd.WaitDelay = p, p, DieWithParent(), time.Second
	Check(t, cmd.Start())
	go func() {
		_ = cmd.Wait() // ProcessState has the outcome
		close(p.exited)
	}()
	t.Cleanup(func() {
		p.Kill()
		output := p.Output()
		if t.Failed() || strings.Contains(output, "DATA RACE") {
			t.Logf("%s:\n%s", cmd, output[max(0, len(output)-8000):])
		}
		if strings.Contains(output, "DATA RACE") {
			t.Fatalf("the race detector spoke up in a child")
		}
	})
	return p
}

func (p *Process) Write(data []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.Write(data)
}

// Output is what the process has written so far.
func (p *Process) Output() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.String()
}

// Await waits for output that matches a pattern, and returns the match's groups.
func (p *Process) Await(t T, pattern string) (groups []string) {
	t.Helper()
	compiled := regexp.MustCompile(pattern)
	Eventually(t, func() error {
		ended := p.Exited()
		groups = compiled.FindStringSubmatch(p.Output())
		if groups != nil {
			return nil
		}
		if ended {
			t.Fatalf("the process ended without writing %q", pattern)
		}
		return fmt.Errorf("no output matches %q", pattern)
	})
	return groups
}

// Exited reports whether the process has ended.
func (p *Process) Exited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// Wait waits for the process to end.
func (p *Process) Wait() *os.ProcessState {
	<-p.exited
	return p.cmd.ProcessState
}

// Pid is the process's id.
func (p *Process) Pid() int { return p.cmd.Process.Pid }

// Signal does nothing once the process has ended.
func (p *Process) Signal(signal syscall.Signal) { _ = p.cmd.Process.Signal(signal) }

// Kill is kill -9, and waits for the end.
func (p *Process) Kill() {
	p.Signal(syscall.SIGKILL)
	<-p.exited
}

// Stop asks the process to end, and requires that it does so cleanly.
func (p *Process) Stop(t T) {
	t.Helper()
	p.Signal(syscall.SIGTERM)
	select {
	case <-p.exited:
	case <-time.After(Patience):
		p.Signal(syscall.SIGQUIT)
		<-p.exited
	}
	if !p.cmd.ProcessState.Success() {
		t.Fatalf("%s after SIGTERM", p.cmd.ProcessState)
	}
}

// Memory is the resident size in bytes, now and at its highest. It needs Linux.
func (p *Process) Memory(t T) (now, peak int64) {
	t.Helper()
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.Pid()))
	if err != nil {
		t.Skipf("resident memory is unknown here: %v", err)
	}
	field := func(name string) (kB int64) {
		_, rest, _ := strings.Cut(string(status), name+":")
		_, err := fmt.Sscan(rest, &kB)
		Check(t, err)
		return kB << 10
	}
	return field("VmRSS"), field("VmHWM")
}
