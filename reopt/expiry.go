package reopt

import "time"

// An abandoned load, and the event ids of a deleted network, are forgotten when
// an event comes this long after the last accepted one, by the log's timestamps.
const maxPause = time.Hour

// maxIdleOffsets forgets a network that does not exist once its partition has
// gone this far without an accepted event of it. Unlike timestamps, offsets never
// go back, so from then on no event can tell the network from the zero value.
const maxIdleOffsets = 20_000_000

// unknownOffset stands for the last offset of a network from an older snapshot.
const unknownOffset = -1

func expired(lastSeen int64, now time.Time) bool {
	return now.UnixMilli()-lastSeen > maxPause.Milliseconds()
}

// expire forgets what is too old for an event at the given position. The caller
// must put load and ids back if that event is rejected.
func (n *Network) expire(at Position) (anything bool) {
	if n.env == nil && (n.load != nil || len(n.ids.ring) > 0) && (n.Blank(at.Time) || n.BlankFrom(at.Offset)) {
		n.load, n.ids = nil, idWindow{}
		return true
	}
	if n.load != nil && expired(n.load.lastSeen, at.Time) {
		n.load = nil
		return true
	}
	return false
}

func (n *Network) empty() bool { return n.load == nil && len(n.ids.ring) == 0 }

// Blank reports whether, to any event stamped now or later, n is as good as the
// zero value.
func (n *Network) Blank(now time.Time) bool {
	return n.env == nil && (n.empty() || expired(n.lastSeen, now))
}

// BlankFrom reports whether, to any event at this offset or a later one, n is as
// good as the zero value, whatever the event's timestamp.
func (n *Network) BlankFrom(offset int64) bool {
	return n.env == nil && (n.empty() || n.lastOffset != unknownOffset && offset-n.lastOffset > maxIdleOffsets)
}
