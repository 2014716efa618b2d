package daemon

import "time"

// On a large network, a stream of changes outdates each first answer before it is
// made. Making them back to back would fill every core and keep the garbage collector
// running, which delays the network's trees. So while such a stream lasts, these
// searches take turns and rest.
const (
	// heavyStep is the time of a first answer from which it is paced.
	heavyStep = 20 * time.Millisecond
	// restShare is how many times as long as a first answer took, none follows.
	restShare = 4
	// streamGap is the silence after which a stream has ended.
	streamGap = 200 * time.Millisecond
)

// A pacer is for the network's goroutine.
type pacer struct {
	lastEvent time.Time
	// running is the search whose turn it is, and next the earliest time for another.
	running *search
	next    time.Time
	timer   *time.Timer
}

// paces reports whether a search must wait for its turn.
func (n *network) paces(s *search) bool {
	return s.overtaken && s.firstTook >= heavyStep && time.Since(n.pacer.lastEvent) < streamGap && n.hasExactViews
}

// mayRun reports whether the next turn is due. If not, the network is woken to ask again.
func (p *pacer) mayRun(wake func()) bool {
	if p.running != nil && (!p.running.busy || p.running.ctx.Err() != nil) {
		p.next, p.running = time.Now().Add(restShare*p.running.firstTook), nil
	}
	if p.running == nil && !time.Now().Before(p.next) {
		return true
	}
	if p.timer == nil {
		p.timer = time.AfterFunc(streamGap, wake)
	}
	p.timer.Reset(streamGap)
	return false
}
