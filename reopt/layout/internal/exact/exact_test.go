package exact_test

import (
	"math/rand/v2"
	"testing"

	"github.com/reoptd/reoptd/internal/testkit/highstest"
	"github.com/reoptd/reoptd/reopt/layout/internal/exact"
	"github.com/reoptd/reoptd/reopt/layout/internal/orderingtest"
)

// The start is poor, so a cut that removes the optimum shows as a false proof.
func TestProofsAgreeWithEnumeration(t *testing.T) {
	engine := highstest.Engine(t)
	for seed := range 60 {
		p := orderingtest.Random(rand.New(rand.NewPCG(uint64(seed), 1)), 2+seed%3, 4, seed%2)
		prover, err := exact.NewProver(engine, p.Graph, p.Start, p.Count(p.Start))
		if err != nil {
			t.Fatal(err)
		}
		done, err := prover.Run(t.Context(), nil)
		order, got, proven := prover.Result()
		prover.Close()
		if want := p.Optimum(); err != nil || !done || !proven || got != want {
			t.Errorf("seed %d: %d crossings, want %d; done %v, proven %v, error %v", seed, got, want, done, proven, err)
		}
		if err := p.Check(order, got); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestALargeDrawingIsNotTried(t *testing.T) {
	p := orderingtest.Random(rand.New(rand.NewPCG(1, 1)), 3, 300, 0)
	if prover, err := exact.NewProver(nil, p.Graph, p.Start, 1); prover != nil || err != nil {
		t.Errorf("got a prover, or the error %v", err)
	}
}
