package design_test

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/reoptd/reoptd/daemon"
	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/internal/kinds"
	"github.com/reoptd/reoptd/internal/testkit/rig"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A census is a whole kind of view: it counts the nodes, under a title.
type census struct{ title events.Params }

func (c census) Apply(*view.Env, events.Op) (view.Spec, bool, error) { return c, true, nil }
func (c census) Fit(*graph.Graph) (view.Spec, []string, error)       { return c, nil, nil }
func (c census) MarshalBinary() ([]byte, error)                      { return []byte(c.title), nil }
func (census) ForgetChanges()                                        {}
func (c census) Document(g *graph.Graph, _ view.Spec) []byte {
	return fmt.Appendf(nil, `{"nodes":%d,"given":%s}`, g.NumNodes(), c.title)
}

func init() {
	kinds.All = append(kinds.All, &view.Kind{
		Name: "census", Route: view.RouteViewOps("census"),
		Create: func(_ *view.Env, op events.Op) (view.Spec, error) { return census{op.(*events.ViewOp).Params}, nil },
		Decode: func(data []byte) (view.Spec, error) { return census{events.Params(data)}, nil },
		Bytes:  func(*graph.Graph, view.Spec) int64 { return 0 },
		Exact: &view.ExactKind{
			New: func(spec view.Spec) view.Exact { return &census{spec.(census).title} },
			Settle: func(_ *view.Env, views []view.Settled) {
				for i := range views {
					views[i].Stats.Algorithm = "count"
				}
			},
		},
	})
}

func TestAToyKindAndModelReachRedisAndComeBackFromASnapshot(t *testing.T) {
	t.Parallel()
	broker, redis := rig.StartKafka(t), rig.StartRedis(t)
	config := daemon.Config{Kafka: broker.Client, Redis: rig.Dial(t, redis.URL()), DataDir: t.TempDir(), Log: slog.New(slog.DiscardHandler)}
	serve := func(event string, want map[string]string) (offset int64) {
		d, err := daemon.New(config)
		rig.Check(t, err)
		ctx, stop := context.WithCancel(t.Context())
		var running sync.WaitGroup
		defer running.Wait()
		defer stop()
		running.Go(func() {
			if err := d.Run(ctx); err != nil {
				t.Error(err)
			}
		})
		rig.Eventually(t, d.Ready)
		offset = rig.Produce(t, broker.Client, 0, "net", `{"network":"net",`+event+`}`)
		for key, phrase := range want {
			rig.Eventually(t, func() error {
				if got := redis.Admin.Get(ctx, "reopt:{net}:"+key).Val(); !strings.Contains(got, phrase) {
					return fmt.Errorf("%s is %q", key, got)
				}
				return nil
			})
		}
		return offset
	}
	last := serve(`"type":"batch","events":[{"type":"network.create"},{"type":"node.add","node":"a"},{"type":"census.create","census":"c","title":"x"},`+
		`{"type":"design.create","design":"d","model":"toy","size":1}]`, map[string]string{"census:c": `"nodes":1`, "design:d": `"model":"toy"`})

	// Now only the snapshot has them.
	redis.Do(t, "FLUSHALL")
	admin, err := kgo.NewClient(kgo.SeedBrokers(broker.ListenAddrs()...))
	rig.Check(t, err)
	defer admin.Close()
	var before kadm.Offsets
	before.AddOffset(kafka.DefaultTopic, 0, last+1, -1)
	_, err = kadm.NewClient(admin).DeleteRecords(t.Context(), before)
	rig.Check(t, err)
	serve(`"type":"node.add","node":"b"`, map[string]string{"census:c": `"nodes":2,"given":{"title":"x"}`, "design:d": `{"offset":1,"model":"toy"`})
}
