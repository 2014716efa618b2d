package state

import (
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/redis/go-redis/v9"
)

const (
	// witnessesPerMaster is more than one because commits that overlap may reach
	// Redis in another order than their replies come back.
	witnessesPerMaster = 4
	// sweepSize is how many networks each call of Due adds in turn.
	sweepSize = 16
)

// A Monitor picks the few networks whose [Writer.Probe] shows whether Redis has
// lost writes, so that idle networks need no probes of their own. It is safe for
// concurrent use.
//
// A flush, a restart or a failover loses a master's latest writes first. So it is
// enough to probe the networks that each master was written last, its witnesses,
// and to probe all once one has lost a write. A slow sweep finds the single keys
// that were deleted or evicted.
type Monitor struct {
	client *Client

	mu sync.Mutex
	// masters maps each network to the address that it was last written to.
	masters map[string]string
	// written lists the networks with a commit since the last Due, the latest last.
	written   map[string]int
	commits   int
	witnesses map[string][]string
	unswept   []string
	lost      bool
}

// NewMonitor returns a monitor with no networks.
func (c *Client) NewMonitor() *Monitor {
	return &Monitor{client: c, masters: map[string]string{}, written: map[string]int{}, witnesses: map[string][]string{}}
}

// NewWriter is [Client.NewWriter] for a network that m watches from its first
// commit until it is deleted.
func (m *Monitor) NewWriter(network string, term Term) *Writer {
	w := m.client.NewWriter(network, term)
	w.monitor = m
	return w
}

// Due lists the networks to probe now; a commit serves as a probe. Call it about
// once a second. It does no I/O.
func (m *Monitor) Due() []string {
	m.mu.Lock()
	defer m.mu.Unlock()
	due := slices.SortedFunc(maps.Keys(m.written), func(a, b string) int { return m.written[a] - m.written[b] })
	latest := len(due)
	// The former witnesses are probed once more, as the new ones may have been
	// written after a failover.
	for _, witnesses := range m.witnesses {
		due = append(due, witnesses...)
	}
	for _, network := range due[:latest] {
		m.addWitness(network)
	}
	clear(m.written)

	if len(m.unswept) == 0 || m.lost {
		m.unswept = slices.Collect(maps.Keys(m.masters))
	}
	swept := min(sweepSize, len(m.unswept))
	if m.lost {
		swept, m.lost = len(m.unswept), false
	}
	due, m.unswept = append(due, m.unswept[:swept]...), m.unswept[swept:]

	slices.Sort(due)
	return slices.DeleteFunc(slices.Compact(due), func(network string) bool {
		_, watched := m.masters[network]
		return !watched
	})
}

func (m *Monitor) addWitness(network string) {
	master := m.masters[network]
	others := slices.DeleteFunc(m.witnesses[master], func(witness string) bool {
		return witness == network || m.masters[witness] != master
	})
	m.witnesses[master] = append(others[max(0, len(others)+1-witnessesPerMaster):], network)
}

// noteCommit starts or goes on watching a network that exists, and forgets another.
func (m *Monitor) noteCommit(ctx context.Context, w *Writer) {
	if m == nil {
		return
	}
	master := "standalone"
	if cluster, ok := m.client.Redis().(*redis.ClusterClient); ok {
		if node, err := cluster.MasterForKey(ctx, w.keys.Meta()); err == nil {
			master = node.Options().Addr
		}
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if !w.held {
		delete(m.masters, w.network)
		delete(m.written, w.network)
		return
	}
	m.commits++
	m.masters[w.network], m.written[w.network] = master, m.commits
}

// noteLoss makes every network due.
func (m *Monitor) noteLoss() {
	if m == nil {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.lost = true
}
