package rig

import (
	"os"
	"os/exec"
	"path/filepath"

	"github.com/reoptd/reoptd/internal/testkit/dataset"
)

// Interop skips a test unless INTEROP is set. "make interop" sets it, fetches other
// projects' servers and clients, and runs every test whose name starts with TestInterop.
func Interop(t T) {
	t.Helper()
	if os.Getenv("INTEROP") == "" {
		t.Skipf("this test runs under make interop")
	}
}

// Fetched returns the path of something that "make interop" has put below .tools.
// The name may be a pattern.
func Fetched(t T, name string) string {
	t.Helper()
	Interop(t)
	paths, err := filepath.Glob(filepath.Join(dataset.ModuleRoot(), ".tools", name))
	if err != nil || len(paths) == 0 {
		t.Fatalf(".tools/%s is missing; make interop fetches it", name)
	}
	return paths[0]
}

// Python returns an interpreter that has the packages of scripts/interop/requirements.txt.
func Python(t T) string { return Fetched(t, "venv/bin/python") }

// Valkey is the program valkey-server, whether installed or fetched.
func Valkey(t T) RedisProgram {
	t.Helper()
	Interop(t)
	if path, err := exec.LookPath("valkey-server"); err == nil {
		return RedisProgram(path)
	}
	return RedisProgram(Fetched(t, "valkey/bin/valkey-server"))
}
