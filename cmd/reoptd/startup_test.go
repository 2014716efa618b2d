package main

import (
	"strings"
	"syscall"
	"testing"

	"github.com/reoptd/reoptd/internal/testkit/rig"
)

func TestWaitingAndCrashingAreToldFromUsageErrors(t *testing.T) {
	t.Parallel()
	nowhere := rig.FreeAddress(t)
	cmd := command("serve", "--brokers", nowhere, "--redis", "redis://"+nowhere, "--connect-timeout", "1h")
	cmd.Env = append(cmd.Env, "GOTRACEBACK=", "REOPTD_TIMELIMIT=5s", "REOPTD_NETWORK=n", "REOPTD_KAFKA_PASSWORD=x", "REOPTD_KAFKA_LISTEN=x", "REOPTD_PORT_8470_TCP=x")
	cmd.Dir = t.TempDir() // for a core dump
	d := rig.StartDaemon(t, cmd)
	d.Await(t, "waiting for Kafka and Redis")
	execute(t, command("health", "--http", d.HTTP), "").want(t, 0, "ok")
	execute(t, command("health", "--ready", "--http", d.HTTP), "").want(t, 1, "starting", nowhere)
	wantPhrases(t, d.Output(), "variable=REOPTD_TIMELIMIT did_you_mean=REOPTD_TIME_LIMIT", "variable=REOPTD_NETWORK")
	if n := strings.Count(d.Output(), "unknown variable"); n != 2 {
		t.Errorf("%d warnings of unknown variables, want 2", n)
	}

	// This is how systemd's watchdog ends a daemon that hangs.
	d.Signal(syscall.SIGABRT)
	if state := d.Wait(); state.ExitCode() == exitBadInput || state.Success() {
		t.Errorf("systemd would not restart after %s", state)
	}
	wantPhrases(t, d.Output(), "goroutine ")
}

func TestDevLeavesAnotherLogAlone(t *testing.T) {
	s := newSite(t)
	dev := func(args ...string) []string {
		return append([]string{"dev", "--kafka-listen", "127.0.0.1:0", "--http", "127.0.0.1:0"}, args...)
	}
	runDev := func(args ...string) { rig.StartDaemon(t, s.command(dev(args...)...)).AwaitReady(t).Stop(t) }
	// Each dev has a new log, and may discard what the last one left.
	runDev()
	runDev()
	d := s.serve()
	s.run(dev()...).want(t, 2, "another log")
	last := s.send("net", chain...)
	d.Stop(t)
	s.truncate(last + 1)
	d = s.serve()
	s.run(dev()...).want(t, 2, "another log", "left alone", "--topic")
	s.run(dev("--data", t.TempDir())...).want(t, 2, "another log")
	execute(t, command(dev("--data", s.data)...), "").want(t, 2, "another log", "another folder")
	runDev("--topic", "scratch")
	s.send("net", `"type":"arc.cost","from":1,"to":2,"cost":5`)
	s.wantDist("net", "3=6")
	if strings.Contains(d.Output(), "fenced") {
		t.Error("dev fenced the daemon out")
	}
	d.Stop(t)

	// Even once Redis has been given to another log, the folder has the network.
	runDev("--accept-new-topic")
	d = s.serve()
	d.Stop(t)
	exported := writeFile(t, "net.snap")
	s.run("snapshot", "export", "--network", "net", "--data", s.data, exported).want(t, 0)
	s.serve()
	s.run("snapshot", "import", exported, "--wait").want(t, 0)
	s.wantDist("net", "3=6")
}
