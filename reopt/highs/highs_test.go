package highs_test

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/reoptd/reoptd/internal/testkit/highstest"
	"github.com/reoptd/reoptd/reopt/highs"
)

var inf = math.Inf(1)

func TestMain(m *testing.M) {
	highs.ServeChild()
	if os.Getenv(beParent) != "" {
		holdChild()
	}
	os.Exit(m.Run())
}

const beParent = "REOPTD_TEST_PARENT"

// holdChild says when its solver process is up, and then waits.
func holdChild() {
	e, err := highs.Open(highs.Options{Child: true})
	if err == nil {
		_, err = triangle(e).Solve(context.Background(), highs.Limits{})
	}
	fmt.Println(err)
	_, _ = io.Copy(io.Discard, os.Stdin)
	os.Exit(1)
}

func open(t *testing.T, options highs.Options) *highs.Engine {
	t.Helper()
	highstest.Engine(t)
	e, err := highs.Open(options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(e.Close)
	return e
}

func inBothModes(t *testing.T, test func(*testing.T, *highs.Engine)) {
	t.Run("in process", func(t *testing.T) { test(t, highstest.Engine(t)) })
	t.Run("child", func(t *testing.T) { test(t, open(t, highs.Options{Child: true})) })
}

func atLeast(lower float64, columns ...int32) highs.Row {
	r := highs.Row{Lower: lower, Upper: inf, Index: columns}
	for range columns {
		r.Value = append(r.Value, 1)
	}
	return r
}

// triangle is the vertex cover of a triangle: 1.5 relaxed, 2 in integers.
func triangle(e *highs.Engine) *highs.LP {
	lp := e.NewLP()
	lp.AddColumns([]highs.Column{{Cost: 1, Upper: 1}, {Cost: 1, Upper: 1}, {Cost: 1, Upper: 1}})
	lp.AddRows([]highs.Row{atLeast(1, 0, 1), atLeast(1, 1, 2), atLeast(1, 0, 2)})
	return lp
}

func randomCover(e *highs.Engine, n int) *highs.LP {
	random := rand.New(rand.NewPCG(1, 2))
	columns, rows := make([]highs.Column, n), make([]highs.Row, n)
	for i := range n {
		columns[i] = highs.Column{Cost: 1 + random.Float64(), Upper: 1}
		var index []int32
		for j := random.IntN(n / 4); j < n; j += 1 + random.IntN(n/4) {
			index = append(index, int32(j))
		}
		rows[i] = atLeast(1, index...)
	}
	lp := e.NewLP()
	lp.AddColumns(columns)
	lp.AddRows(rows)
	return lp
}

func solve(t *testing.T, lp *highs.LP, status highs.Status, objective float64) highs.Solution {
	t.Helper()
	s, err := lp.Solve(t.Context(), highs.Limits{})
	if err != nil || s.Status != status || status == highs.Optimal && math.Abs(s.Objective-objective) > 1e-6 {
		t.Fatalf("got %v at %v, %v; want %v at %v", s.Status, s.Objective, err, status, objective)
	}
	return s
}

func TestChangesAndResolves(t *testing.T) {
	inBothModes(t, func(t *testing.T, e *highs.Engine) {
		lp := triangle(e)
		defer lp.Close()
		first := solve(t, lp, highs.Optimal, 1.5)
		for i := range 3 {
			if first.X[i] != 0.5 || first.Duals[i] != 0.5 {
				t.Fatalf("x = %v and duals = %v, want halves", first.X, first.Duals)
			}
		}
		lp.AddRows([]highs.Row{atLeast(2, 0, 1, 2)})
		solve(t, lp, highs.Optimal, 2)
		lp.SetBounds(0, 0, 0)
		lp.SetCost(1, 5)
		solve(t, lp, highs.Optimal, 6)
		lp.SetBounds(1, 0, 0)
		ray := solve(t, lp, highs.Infeasible, 0).Duals
		// Only column 2 is left to meet the rows' weighted sum.
		if need, have := ray[0]+ray[1]+ray[2]+2*ray[3], ray[1]+ray[2]+ray[3]; need <= have {
			t.Fatalf("%v is no Farkas ray", ray)
		}
		lp.DeleteRows([]int32{0, 3})
		solve(t, lp, highs.Optimal, 1)

		again := triangle(e)
		defer again.Close()
		again.SetBasis(first.Basis)
		if s := solve(t, again, highs.Optimal, 1.5); s.Iterations != 0 {
			t.Errorf("%d iterations from the optimal basis", s.Iterations)
		}
	})
}

func TestMIP(t *testing.T) {
	lp := triangle(highstest.Engine(t))
	defer lp.Close()
	s, err := lp.SolveMIP(t.Context(), []int32{2, 0, 1}, []float64{1, 1, 1})
	if err != nil || s.Status != highs.Optimal || s.Objective != 2 || s.Bound != 2 || s.X[0]+s.X[1]+s.X[2] != 2 {
		t.Fatalf("got %+v, %v", s, err)
	}
	solve(t, lp, highs.Optimal, 1.5)
}

func TestLimits(t *testing.T) {
	for want, limits := range map[highs.Status]highs.Limits{
		highs.IterationLimit: {Iterations: 5},
		highs.CutOff:         {Cutoff: 3, HasCutoff: true},
	} {
		lp := randomCover(highstest.Engine(t), 300)
		if s, err := lp.Solve(t.Context(), limits); err != nil || s.Status != want {
			t.Errorf("got %v, %v; want %v", s.Status, err, want)
		}
		lp.Close()
	}
}

func TestInterruptedSolvesCarryOn(t *testing.T) {
	inBothModes(t, func(t *testing.T, e *highs.Engine) {
		whole := randomCover(e, 700)
		want, err := whole.Solve(t.Context(), highs.Limits{})
		if err != nil {
			t.Fatal(err)
		}
		whole.Close()

		lp := randomCover(e, 700)
		defer lp.Close()
		for slice := time.Millisecond; ; slice += slice / 4 {
			ctx, cancel := context.WithTimeout(t.Context(), slice)
			s, err := lp.Solve(ctx, highs.Limits{})
			cancel()
			if err != nil {
				t.Fatal(err)
			}
			if s.Status != highs.Interrupted {
				break
			}
		}
		solve(t, lp, highs.Optimal, want.Objective)
	})
}

func TestMemoryLimitCostsOneLP(t *testing.T) {
	e := open(t, highs.Options{Child: true, MemoryLimit: 24 << 20})
	big := e.NewLP()
	for range 4 {
		big.AddColumns(make([]highs.Column, 100_000))
	}
	if _, err := big.Solve(t.Context(), highs.Limits{}); err == nil || !strings.Contains(err.Error(), "memory limit of 24 MiB") {
		t.Fatalf("got %v, want the memory limit", err)
	}
	solve(t, triangle(e), highs.Optimal, 1.5)
}

func TestCloseEndsOpenLPs(t *testing.T) {
	e := open(t, highs.Options{Child: true})
	lp := triangle(e)
	solve(t, lp, highs.Optimal, 1.5)
	e.Close()
	for _, lp := range []*highs.LP{lp, triangle(e)} {
		if _, err := lp.Solve(t.Context(), highs.Limits{}); err == nil {
			t.Error("solved on a closed engine")
		}
	}
}

func TestChildDiesWithItsParent(t *testing.T) {
	highstest.Engine(t)
	self, _ := os.Executable()
	parent := exec.Command(self)
	parent.Env = append(os.Environ(), beParent+"=1")
	_, inErr := parent.StdinPipe()
	out, outErr := parent.StdoutPipe()
	// The child inherits this pipe, so it ends only when both have.
	shared, sharedErr := parent.StderrPipe()
	if err := errors.Join(inErr, outErr, sharedErr, parent.Start()); err != nil {
		t.Fatal(err)
	}
	said, _ := bufio.NewReader(out).ReadString('\n')
	if err := parent.Process.Kill(); err != nil || said != "<nil>\n" {
		t.Errorf("the parent said %q, and killing it gave %v", said, err)
	}
	orphaned := time.AfterFunc(time.Minute, func() { shared.Close() })
	defer orphaned.Stop()
	if _, err := io.Copy(io.Discard, shared); err != nil {
		t.Error("the child has outlived its parent")
	}
	_ = parent.Wait()
}

func TestBadInput(t *testing.T) {
	for want, spoil := range map[string]func(*highs.LP){
		"no column 7": func(lp *highs.LP) { lp.AddRows([]highs.Row{atLeast(1, 7)}) },
		"no row 3":    func(lp *highs.LP) { lp.DeleteRows([]int32{3}) },
		"a basis of":  func(lp *highs.LP) { lp.SetBasis(highs.Basis{}) },
		"refused":     func(lp *highs.LP) { lp.SetIntOption("no_such_option", 1) },
	} {
		lp := triangle(highstest.Engine(t))
		spoil(lp)
		if _, err := lp.Solve(t.Context(), highs.Limits{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestOpenChecksTheFolder(t *testing.T) {
	dir := t.TempDir()
	if _, err := highs.Open(highs.Options{Dir: dir}); err == nil || !strings.Contains(err.Error(), "has no build/highs.wasm") {
		t.Errorf("empty folder: %v", err)
	}
	if err := os.WriteFile(filepath.Join(dir, "highs.wasm"), []byte("another"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := highs.Open(highs.Options{Dir: dir}); err == nil || !strings.Contains(err.Error(), "SHA-256") {
		t.Errorf("wrong file: %v", err)
	}
	solve(t, triangle(open(t, highs.Options{Dir: "embedded"})), highs.Optimal, 1.5)
}

// Each LP must end as it would with a sandbox of its own.
func TestLPsShareFewSandboxes(t *testing.T) {
	shared, own := open(t, highs.Options{Sandboxes: 1}), highstest.Engine(t)
	random := rand.New(rand.NewPCG(3, 4))
	var pairs [3][2]*highs.LP
	for i := range pairs {
		pairs[i] = [2]*highs.LP{randomCover(shared, 20+i), randomCover(own, 20+i)}
		defer pairs[i][0].Close()
		defer pairs[i][1].Close()
	}
	for step := range 30 {
		pair, column, cost := pairs[step%len(pairs)], random.Int32N(19), random.Float64()
		for _, lp := range pair {
			lp.SetCost(column, cost)
			lp.SetBounds(column+1, cost/2, 1)
			lp.AddRows([]highs.Row{atLeast(1.5, column, column+1)})
			lp.AddColumns([]highs.Column{{Cost: cost, Upper: 1, Index: []int32{column}, Value: []float64{0.5}}})
			lp.DeleteRows([]int32{column})
		}
		want, err := pair[1].Solve(t.Context(), highs.Limits{})
		if err != nil {
			t.Fatal(err)
		}
		solve(t, pair[0], want.Status, want.Objective)
	}
	last, _ := pairs[0][1].Solve(t.Context(), highs.Limits{})
	if s := solve(t, pairs[0][0], last.Status, last.Objective); s.Iterations != 0 {
		t.Errorf("%d iterations: the basis was lost with the sandbox", s.Iterations)
	}
	if sandboxes, bytes := shared.Usage(); sandboxes != 1 || bytes == 0 {
		t.Errorf("%d sandboxes of %d bytes", sandboxes, bytes)
	}
}
