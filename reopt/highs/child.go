package highs

import (
	"bufio"
	"encoding/binary"
	"encoding/gob"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"sync/atomic"
)

// childVariable marks a process as a solver child.
const childVariable = "REOPTD_HIGHS_CHILD"

// The child reads requests from standard input and writes replies to standard
// output. Interrupts arrive on a third pipe, whose end means the parent is gone.
const controlDescriptor = 3

var childrenServed atomic.Bool

// ServeChild must be the first call of main, or of TestMain, in a program that
// sets [Options.Child]. In a solver child it serves the parent and exits. In
// any other process it returns at once.
func ServeChild() {
	if os.Getenv(childVariable) == "" {
		childrenServed.Store(true)
		return
	}
	// One thread solves while another listens for interrupts.
	runtime.GOMAXPROCS(2)
	if err := serve(os.Stdin, os.Stdout, os.NewFile(controlDescriptor, "control")); err != nil {
		fmt.Fprintln(os.Stderr, "HiGHS solver process:", err)
		os.Exit(1)
	}
	os.Exit(0)
}

func serve(in io.Reader, out io.Writer, control io.Reader) error {
	decoder, encoder := gob.NewDecoder(bufio.NewReaderSize(in, 1<<16)), gob.NewEncoder(out)
	var options Options
	if err := decoder.Decode(&options); err != nil {
		return nil // The parent changed its mind.
	}
	wasm, err := readWasm(options.Dir)
	if err != nil {
		return err
	}
	s := &sandbox{compiler: newCompiler(wasm, options.CacheDir), memoryLimit: options.MemoryLimit}
	go func() {
		var serial uint64
		for binary.Read(control, binary.LittleEndian, &serial) == nil {
			s.interrupt(serial)
		}
		os.Exit(0)
	}()
	for {
		var req request
		if decoder.Decode(&req) != nil || encoder.Encode(s.run(&req)) != nil {
			return nil // The parent is gone.
		}
	}
}

// A child is the parent's handle on a solver process.
type child struct {
	options Options
	process *os.Process
	encoder *gob.Encoder
	decoder *gob.Decoder
	control *os.File

	started atomic.Bool
	exited  chan struct{}
	exit    error // set before exited closes
}

func startChild(options Options) (*child, error) {
	path, err := executable()
	if err != nil {
		return nil, err
	}
	cmd := &exec.Cmd{
		Path:        path,
		Args:        []string{os.Args[0], "highs-solver"},
		Env:         append(os.Environ(), childVariable+"=1"),
		Stderr:      os.Stderr,
		SysProcAttr: childAttributes(),
	}
	theirs, control, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer theirs.Close()
	cmd.ExtraFiles = []*os.File{theirs}
	c := &child{options: options, control: control, exited: make(chan struct{})}
	if err := c.launch(cmd); err != nil {
		control.Close()
		return nil, err
	}
	return c, nil
}

func (c *child) launch(cmd *exec.Cmd) error {
	in, err := cmd.StdinPipe()
	if err != nil {
		return err
	}
	out, err := cmd.StdoutPipe()
	if err != nil {
		in.Close()
		return err
	}
	c.encoder, c.decoder = gob.NewEncoder(in), gob.NewDecoder(bufio.NewReaderSize(out, 1<<16))
	launched := make(chan error)
	go func() {
		// Linux signals the child when the thread that started it ends.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err := cmd.Start()
		c.process = cmd.Process
		launched <- err
		if err == nil {
			c.exit = cmd.Wait()
			c.control.Close()
			close(c.exited)
		}
	}()
	return <-launched
}

func (c *child) run(req *request) *reply {
	if !c.started.Load() {
		if err := c.encoder.Encode(c.options); err != nil {
			return c.failure(err)
		}
		// An empty request makes it compile.
		if r := c.roundTrip(&request{}); r.Failure != "" {
			return r
		}
		c.started.Store(true)
	}
	return c.roundTrip(req)
}

func (c *child) roundTrip(req *request) *reply {
	if err := c.encoder.Encode(req); err != nil {
		return c.failure(err)
	}
	var r reply
	if err := c.decoder.Decode(&r); err != nil {
		return c.failure(err)
	}
	return &r
}

func (c *child) failure(err error) *reply {
	c.kill()
	<-c.exited
	if c.exit != nil {
		err = c.exit
	}
	return &reply{Failure: "the solver process ended: " + err.Error()}
}

// interrupt ignores errors: run reports a child that has died.
func (c *child) interrupt(serial uint64) { _ = binary.Write(c.control, binary.LittleEndian, serial) }

func (c *child) kill()       { _ = c.process.Kill() }
func (c *child) ready() bool { return c.started.Load() }

func (c *child) alive() bool {
	select {
	case <-c.exited:
		return false
	default:
		return true
	}
}
