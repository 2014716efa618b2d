// Package dataset finds the public benchmark data, which is not part of the
// repository.
package dataset

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

// Dir is the folder named by BENCH_DATA, by default ../shared/data. A relative
// folder counts from the module's root.
func Dir() (string, error) {
	dir := os.Getenv("BENCH_DATA")
	if dir == "" {
		dir = filepath.Join("..", "shared", "data")
	}
	if !filepath.IsAbs(dir) {
		dir = filepath.Join(ModuleRoot(), dir)
	}
	if _, err := os.Stat(dir); err != nil {
		return "", fmt.Errorf("no benchmark data (set BENCH_DATA): %w", err)
	}
	return dir, nil
}

// Path returns a path below Dir, and skips the test if there is no data.
func Path(tb testing.TB, elem ...string) string {
	tb.Helper()
	dir, err := Dir()
	if err != nil {
		tb.Skip(err)
	}
	return filepath.Join(append([]string{dir}, elem...)...)
}

// ModuleRoot is the nearest folder at or above the working one with a go.mod.
func ModuleRoot() string {
	start, _ := os.Getwd()
	for dir := start; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	return start
}
