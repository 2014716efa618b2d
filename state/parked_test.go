package state_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/client"
	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/testkit/rig"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/state"
)

func checkParking(t *testing.T, store *state.Client) {
	ctx, p := t.Context(), newPublisher(t, store)
	p.publish(append(chain(6, "1"), &events.DesignCreate{Design: "d", Root: "1"})...)
	p.network.View(reopt.Design, "d").Answer = &reopt.Answer{Offset: p.offset, Result: anytime.Result{Document: []byte(`{"x":1}`), Status: anytime.Optimal}}
	p.publish()
	_, err := store.Document(ctx, "n", reopt.Design, "d")
	rig.Check(t, err)

	p.publish(loadOf(&events.ArcAdd{From: "2", To: "3"}))
	loaded := p.offset
	for range 2 {
		info, err := store.Info(ctx, "n")
		if err != nil || len(info.Views) > 0 || len(info.Parked) != 2 || info.Load == nil || info.Load.Offset != loaded ||
			!strings.Contains(strings.Join(info.Load.Warnings, "\n"), `tree "t"`) {
			t.Fatalf("after the load: %+v, %+v, %v", info, info.Load, err)
		}
		reason := store.Redis().HGet(ctx, "reopt:{n}", "parked:tree:t").Val()
		if !strings.Contains(reason, `"1"`) || info.Parked[1] != (client.Parked{Kind: "tree", Name: "t", Reason: reason}) {
			t.Fatalf("the reason is %q, and the list %v", reason, info.Parked)
		}
		var reads [6]error
		_, reads[0] = store.Dist(ctx, "n", "t", "2")
		_, reads[1] = store.Path(ctx, "n", "t", "2")
		_, reads[2] = store.Nearest(ctx, "n", "t", "2")
		_, reads[3] = store.Route(ctx, "n", "t", "2")
		_, reads[4] = store.Tree(ctx, "n", "t")
		_, reads[5] = store.Document(ctx, "n", reopt.Design, "d")
		for i, err := range reads {
			if !errors.Is(err, client.ErrParked) || !strings.Contains(err.Error(), `"1"`) {
				t.Errorf("read %d of a parked view gives %v", i, err)
			}
		}
		if found := store.Redis().Exists(ctx, "reopt:{n}:design:d", "reopt:{n}:tree:t").Val(); found > 0 {
			t.Error("an old answer is still there")
		}
		p.restart()
		p.publish()
	}

	p.publish(&events.ArcAdd{From: "1", To: "2", Cost: "5"}, &events.DesignDelete{Design: "d"})
	info, _ := store.Info(ctx, "n")
	if got, err := store.Dist(ctx, "n", "t", "3"); !slices.Equal(got, []events.Decimal{"6"}) || len(info.Parked) > 0 {
		t.Errorf("once its root is back, the tree gives %v, %v, with %v parked", got, err, info.Parked)
	}
	if keys := store.Redis().Keys(ctx, "reopt:{n}:design:*").Val(); len(keys) > 0 {
		t.Errorf("the deleted design leaves %v", keys)
	}
	var story []string
	for _, entry := range store.Redis().XRevRangeN(ctx, "reopt:{n}:changes", "+", "-", 4).Val() {
		for _, field := range []string{"parked", "deleted", "root"} {
			if entry.Values[field] != nil {
				story = slices.Insert(story, 0, entry.Values["name"].(string)+" "+field)
			}
		}
	}
	if want := []string{"d parked", "t parked", "d deleted", "t root"}; !slices.Equal(story, want) {
		t.Errorf("the changes stream ends with %q; want %q", story, want)
	}

	p.publish(loadOf(chain(6, "1")[1:3]...))
	if info, _ := store.Info(ctx, "n"); info.Load != nil {
		t.Errorf("a load that fits reports %v", info.Load)
	}
}

func TestAParkedViewGivesItsReasonAndNoOldAnswer(t *testing.T) { onEachServer(t, checkParking) }
