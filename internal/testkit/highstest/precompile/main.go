// Command precompile compiles HiGHS into the user's cache.
package main

import (
	"context"
	"log"

	"github.com/reoptd/reoptd/reopt/highs"
)

func main() {
	engine, err := highs.Open(highs.Options{})
	if err == nil {
		_, err = engine.NewLP().Solve(context.Background(), highs.Limits{})
	}
	if err != nil {
		log.Fatal(err)
	}
}
