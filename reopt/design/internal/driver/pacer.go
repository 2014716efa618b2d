package driver

import "time"

// A cheaper design is published soon, and a higher bound less often.
const (
	designInterval = 20 * time.Millisecond
	boundInterval  = 250 * time.Millisecond
	// searchShare is how many times longer than a publication the next one must wait.
	searchShare = 5
)

// A pacer says when a search's news should go out.
type pacer struct {
	pending bool
	due     time.Time
	// published is when the last publication ended, and took how long it took.
	published time.Time
	took      time.Duration
}

// note records news that may wait for an interval after the last publication.
func (p *pacer) note(interval time.Duration) {
	due := p.published.Add(max(interval, searchShare*p.took))
	if !p.pending || due.Before(p.due) {
		p.pending, p.due = true, due
	}
}

func (p *pacer) isDue() bool { return p.pending && time.Until(p.due) <= 0 }

func (p *pacer) markPublished(began time.Time) {
	p.pending, p.published, p.took = false, time.Now(), time.Since(began)
}
