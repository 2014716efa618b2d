// Package highstest gives tests a HiGHS engine.
package highstest

import (
	"errors"
	"os"
	"sync"
	"testing"

	"github.com/reoptd/reoptd/reopt/highs"
)

var shared = sync.OnceValues(func() (*highs.Engine, error) {
	engine, err := highs.Open(highs.Options{})
	if err == nil {
		// Without a cache, tests are only slower.
		_ = fillCache(engine)
	}
	return engine, err
})

// Precompile is for the TestMain of a package whose tests open engines of their
// own, or start processes that do. It spares each of them compiling HiGHS under
// the race detector.
func Precompile() { _, _ = shared() }

// Engine returns an in-process engine that all tests of a package share, so
// they must not close it. Without HiGHS the test is skipped, or fails under
// CI=true.
func Engine(t testing.TB) *highs.Engine {
	t.Helper()
	engine, err := shared()
	if errors.Is(err, highs.ErrUnavailable) && os.Getenv("CI") != "true" {
		t.Skip("HiGHS is not embedded: run reopt/highs/fetch.sh")
	}
	if err != nil {
		t.Fatal(err)
	}
	return engine
}
