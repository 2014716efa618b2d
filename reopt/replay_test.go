package reopt_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/reoptd/reoptd/internal/base/budget"
	"github.com/reoptd/reoptd/internal/testkit/oracle"
	"github.com/reoptd/reoptd/reopt"
)

// One run settles after each event, one never, one restarts, one has no memory for
// its views, and one forgets the network whenever a daemon might.
func TestStateFollowsFromTheLogAlone(t *testing.T) {
	accepted, rejected, parked := 0, 0, 0
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 4))
		runs := make([]*subject, 5)
		for i := range runs {
			runs[i] = &subject{Network: new(reopt.Network), t: t}
		}
		live, restarted, small, forgetful := runs[0], runs[2], runs[3], runs[4]
		small.SetAccount(budget.New(1).Open())
		for _, entry := range oracle.WildLog(seed, 250) {
			var want error
			for i, run := range runs {
				run.at.Time = entry.Time
				err := run.try(entry.Body)
				if i == 0 {
					want = err
				} else if fmt.Sprint(err) != fmt.Sprint(want) {
					t.Fatalf("seed %d, run %d: %s gives %v, but live it gave %v", seed, i, entry.Body, err, want)
				}
			}
			if want == nil {
				accepted++
			} else {
				rejected++
			}
			live.Settle()
			small.Settle()
			parked += len(live.Parked())
			if random.IntN(10) == 0 {
				restarted.restart()
			}
			if forgetful.BlankFrom(forgetful.at.Offset + 1) {
				forgetful.Network = new(reopt.Network)
			}
		}
		small.restart()
		for i, run := range runs {
			if got, want := run.describe(), live.describe(); !bytes.Equal(got, want) {
				t.Fatalf("seed %d: run %d ends with\n%s\nand the live one with\n%s", seed, i, got, want)
			}
		}
	}
	if min(accepted, rejected, parked) < 1000 {
		t.Errorf("%d accepted, %d rejected and %d parked are too few to tell", accepted, rejected, parked)
	}
}

func (s *subject) describe() []byte {
	s.Settle()
	text := fmt.Appendf(nil, "%v %v %v %v", s.Exists(), s.Loading(), s.Parked(), s.LastLoad())
	if !s.Exists() {
		return text
	}
	text = fmt.Append(text, s.Graph().NumNodes(), s.Graph().NumArcs())
	for _, tree := range s.Trees() {
		text = append(text, s.Document("tree", tree.Name())...)
	}
	for _, v := range s.Views() {
		text = fmt.Append(text, v, v.Born(), v.Changed())
	}
	return text
}

func TestARejectedEventFromTheFutureEndsNoLoad(t *testing.T) {
	s := newSubject(t)
	s.must(`"type":"network.load","load":"x","part":0`)
	now := s.at.Time
	s.at.Time = now.Add(48 * time.Hour)
	s.rejects(cost(1, 2, "1"), "does not exist")
	s.at.Time = now
	s.must(`"type":"network.load","load":"x","part":1,"last":true`)
}
