// Command pipeline measures reoptd from produce to readable: the embedded broker
// in this process, the daemon in its own, and a real redis-server.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/pprof"
	"slices"
	"strings"
	"time"

	"github.com/reoptd/reoptd/internal/testkit/rig"
)

var (
	binary   = flag.String("reoptd", "bin/reoptd", "the daemon")
	duration = flag.Duration("duration", 10*time.Second, "the length of each stream")
	apache   = flag.Bool("apache", false, "use Apache Kafka with its stock settings, as fetched by make interop-tools")
	extra    = flag.String("args", "", "further arguments for the daemon")
)

var sections = []struct {
	name string
	run  func(*session)
}{
	{"floor", floor}, {"ny", ny}, {"throughput", throughput}, {"readers", readers}, {"restart", restart},
	{"sizes", sizes}, {"trees", manyTrees}, {"networks", manyNetworks}, {"layouts", layouts}, {"designs", besideDesigns},
	{"memory", memoryBudget}, {"idle", idleNetworks}, {"near", nearRoots}, {"fleet", fleet}, {"routes", besideRoutes}, {"osrm", besideOSRM}, {"maps", largeMaps},
}

func main() {
	var names []string
	for _, section := range sections {
		names = append(names, section.name)
	}
	only := flag.String("run", "", "the sections to run, of "+strings.Join(names, ", "))
	relay := flag.String("relay", "", "internal: be the floor's consumer, between BROKER,REDIS")
	profile := flag.String("cpuprofile", "", "write a CPU profile of the producer and the broker to this file")
	flag.Parse()
	log.SetFlags(0)
	// The producer, the broker and the reader should not wait for each other.
	runtime.GOMAXPROCS(8)
	debug.SetGCPercent(400)
	if *profile != "" {
		file, err := os.Create(*profile)
		if err == nil {
			err = pprof.StartCPUProfile(file)
		}
		if err != nil {
			log.Fatal(err)
		}
		defer pprof.StopCPUProfile()
	}
	if broker, redis, ok := strings.Cut(*relay, ","); ok {
		new(session).run(func(s *session) { relayOffsets(s, broker, redis) })
	}
	for _, section := range sections {
		if *only == "" || slices.Contains(strings.Split(*only, ","), section.name) {
			fmt.Printf("\n== %s\n", section.name)
			new(session).run(section.run)
		}
	}
}

// A session gives package rig what a test would.
type session struct {
	cleanups []func()
	failed   bool
}

type ended struct{}

func (s *session) run(section func(*session)) {
	defer func() {
		cause := recover()
		for _, cleanup := range slices.Backward(s.cleanups) {
			cleanup()
		}
		if cause != nil && cause != (ended{}) {
			panic(cause)
		}
		if s.failed {
			os.Exit(1)
		}
	}()
	section(s)
}

func (*session) Helper()                         {}
func (*session) Logf(format string, args ...any) { log.Printf(format, args...) }
func (s *session) Failed() bool                  { return s.failed }
func (s *session) Cleanup(cleanup func())        { s.cleanups = append(s.cleanups, cleanup) }

func (s *session) Skipf(format string, args ...any) {
	s.Logf("skipping: "+format, args...)
	panic(ended{})
}

func (s *session) Fatalf(format string, args ...any) {
	s.Logf(format, args...)
	s.failed = true
	panic(ended{})
}

func (s *session) TempDir() string {
	dir, err := os.MkdirTemp("", "reoptd-bench")
	rig.Check(s, err)
	s.Cleanup(func() { _ = os.RemoveAll(dir) })
	return dir
}
