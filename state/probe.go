package state

import (
	"context"
	"maps"
	"slices"

	"github.com/reoptd/reoptd/internal/keyspace"
)

// Probe returns [ErrStale], and gives up the claim, if Redis has lost anything.
// Each call looks at the parts of one more packed view.
func (w *Writer) Probe(ctx context.Context) error {
	keys := []string{w.keys.Meta()}
	if !w.whole {
		keys = append(keys, w.keysToProbe()...)
	}
	pipeline := w.client.Redis().Pipeline()
	version, found := pipeline.HMGet(ctx, w.keys.Meta(), "version"), pipeline.Exists(ctx, keys...)
	_, err := pipeline.Exec(ctx)
	switch {
	case keyspace.IsMigrating(err):
		// The keys are on two masters, and a later probe will count them.
		return nil
	case err != nil:
		return err
	case version.Val()[0] != w.version:
		w.monitor.noteLoss()
	case found.Val() == int64(len(keys)):
		return nil
	}
	w.Release()
	return ErrStale
}

func (w *Writer) keysToProbe() (keys []string) {
	if w.nodes > 0 {
		keys = append(keys, w.keys.IDs(), w.keys.Names())
	}
	var packed []*storedView
	for _, id := range slices.Sorted(maps.Keys(w.views)) {
		if v := w.views[id]; v.packer != nil {
			packed = append(packed, v)
		} else {
			keys = append(keys, w.keys.View(id))
		}
	}
	if len(packed) == 0 {
		return keys
	}
	w.probes++
	v := packed[w.probes%len(packed)]
	for _, part := range v.parts {
		if part.Array || part.fields > 0 {
			keys = append(keys, w.keys.PartKeys(v.id, part.Part)...)
		}
	}
	return append(keys, w.keys.View(v.id))
}
