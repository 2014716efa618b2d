//go:build race && unix

package highstest

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/reoptd/reoptd/reopt/highs"
)

const wazero = "github.com/tetratelabs/wazero"

// fillCache compiles HiGHS into the user's cache, unless it is there. That takes
// some 25 s under the race detector, so test binaries that start together take
// turns, and only the first does it.
func fillCache(engine *highs.Engine) error {
	dir, err := os.UserCacheDir()
	if err != nil {
		return err
	}
	dir = filepath.Join(dir, "reoptd", "wazero")
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	lock, err := os.Open(dir)
	if err != nil {
		return err
	}
	defer lock.Close()
	if err := syscall.Flock(int(lock.Fd()), syscall.LOCK_EX); err != nil {
		return err
	}
	version := wazeroVersion()
	if cached, _ := filepath.Glob(filepath.Join(dir, "wazero-"+version+"-*", "*[0-9a-f]")); len(cached) > 0 {
		return nil
	}
	if compileWithoutRace(version) {
		return nil
	}
	lp := engine.NewLP()
	defer lp.Close()
	_, err = lp.Solve(context.Background(), highs.Limits{})
	return err
}

// compileWithoutRace is five times as fast, but only if wazero has been built that
// way already, as go vet does.
func compileWithoutRace(version string) bool {
	stale, err := exec.Command("go", "list", "-race=false", "-f={{.Stale}}", wazero).Output()
	if err != nil || strings.TrimSpace(string(stale)) != "false" {
		return false
	}
	return exec.Command("go", "run", "-race=false", "-ldflags=-X "+wazero+"/internal/version.version="+version,
		"github.com/reoptd/reoptd/internal/testkit/highstest/precompile").Run() == nil
}

// wazeroVersion is what wazero files this binary's cache under. Most test binaries
// do not list their dependencies.
func wazeroVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range info.Deps {
			if module.Path == wazero {
				return module.Version
			}
		}
	}
	return "dev"
}
