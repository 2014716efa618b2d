package oracle

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"time"
)

// An Entry is a message of a log. Body is the event's JSON without its braces and
// its network.
type Entry struct {
	Body string
	Time time.Time
}

// WildLog makes a log that follows no rules. It mixes loads with other events,
// repeats ids, has events that must be rejected, and its timestamps jump by hours
// either way.
func WildLog(seed uint64, length int) (log []Entry) {
	r := rand.New(rand.NewPCG(seed, 1))
	node := func() int { return r.IntN(6) }
	arcs := func(count int) string {
		list := make([]string, count)
		for i := range list {
			list[i] = fmt.Sprintf(`{"type":"arc.add","from":%d,"to":%d,"key":"%d","cost":%d}`, node(), node(), len(log)*i, r.IntN(9))
		}
		return strings.Join(list, ",")
	}
	load, part := 0, 0
	makers := []func() string{
		func() string { return `"type":"network.create"` },
		func() string {
			return fmt.Sprintf(`"type":"arc.add","from":%d,"to":%d,"cost":%d`, node(), node(), r.IntN(9))
		},
		func() string {
			return fmt.Sprintf(`"type":"arc.cost","from":%d,"to":%d,"cost":%d`, node(), node(), r.IntN(9))
		},
		func() string { return fmt.Sprintf(`"type":"node.remove","node":%d`, node()) },
		func() string { return fmt.Sprintf(`"type":"tree.create","tree":"t%d","root":%d`, r.IntN(3), node()) },
		func() string { return fmt.Sprintf(`"type":"tree.root","tree":"t%d","root":%d`, r.IntN(3), node()) },
		func() string {
			return fmt.Sprintf(`"type":"design.create","design":"d","root":%d,"customers":[%d]`, node(), node())
		},
		func() string {
			return fmt.Sprintf(`"type":"batch","events":[%s,{"type":"node.remove","node":%d}]`, arcs(2), node())
		},
		func() string {
			if r.IntN(4) > 0 {
				return `"type":"layout.create","layout":"l"`
			}
			return `"type":"network.delete"`
		},
		func() string {
			part++
			if part > 2 || r.IntN(4) == 0 {
				load, part = load+1, 0
			}
			return fmt.Sprintf(`"type":"network.load","load":"%d","part":%d,"last":%t,"events":[%s]`, load, part, r.IntN(2) == 0, arcs(1+r.IntN(2)))
		},
	}
	now := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	for range length {
		entry := Entry{makers[min(r.IntN(len(makers)+1), len(makers)-1)](), now}
		if r.IntN(3) == 0 {
			entry.Body += fmt.Sprintf(`,"id":%d`, r.IntN(40))
		}
		if r.IntN(8) == 0 {
			entry.Time = now.Add(time.Duration(r.IntN(9)-4) * time.Hour)
		}
		log, now = append(log, entry), now.Add(time.Second)
	}
	return log
}
