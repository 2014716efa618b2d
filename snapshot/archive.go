package snapshot

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
)

// generations is how many snapshots of a network each store keeps.
const generations = 3

// An Archive is all the stores of one partition, in order of preference. It is
// for one goroutine, apart from Newest.
type Archive struct {
	stores []Store
	log    *slog.Logger
	// held runs beside stores, and lists each network's keys, newest first.
	held []map[string][]Key
}

// NewArchive returns an archive that knows of no snapshot until Refresh.
func NewArchive(log *slog.Logger, stores ...Store) *Archive {
	a := &Archive{stores: stores, log: log}
	for range stores {
		a.held = append(a.held, map[string][]Key{})
	}
	return a
}

// Refresh lists the stores. One that fails keeps its last listing.
func (a *Archive) Refresh(ctx context.Context) error {
	var failures error
	for i, store := range a.stores {
		keys, err := store.List(ctx)
		if err != nil {
			failures = errors.Join(failures, err)
			continue
		}
		slices.SortFunc(keys, newestFirst)
		clear(a.held[i])
		for _, key := range keys {
			a.held[i][key.Network] = append(a.held[i][key.Network], key)
		}
	}
	return failures
}

// Era is the latest of any snapshot.
func (a *Archive) Era() (era int64) {
	for _, held := range a.held {
		for _, keys := range held {
			era = max(era, keys[0].Era)
		}
	}
	return era
}

// Networks lists those that have a snapshot of any era.
func (a *Archive) Networks() []string {
	var names []string
	for _, held := range a.held {
		names = slices.AppendSeq(names, maps.Keys(held))
	}
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return name == "" })
}

// Everywhere reports whether every store has the snapshot.
func (a *Archive) Everywhere(key Key) bool {
	return !slices.ContainsFunc(a.held, func(held map[string][]Key) bool { return !slices.Contains(held[key.Network], key) })
}

// Newest returns a network's latest snapshot of the era that is whole and that
// open accepts, or nil. It logs each that it has to pass over.
func (a *Archive) Newest(ctx context.Context, network string, era int64, open func(*Snapshot) error) *Snapshot {
	type place struct {
		store Store
		key   Key
	}
	var places []place
	for i, store := range a.stores {
		for _, key := range a.held[i][network] {
			if key.Era == era {
				places = append(places, place{store, key})
			}
		}
	}
	slices.SortStableFunc(places, func(a, b place) int { return newestFirst(a.key, b.key) })
	for _, p := range places {
		snapshot, err := load(ctx, p.store, p.key)
		if err == nil && open != nil {
			err = open(snapshot)
		}
		if err == nil {
			return snapshot
		}
		if ctx.Err() != nil {
			break
		}
		a.log.Error("a snapshot is damaged or unreadable; falling back to the one before", "snapshot", p.store.Locate(p.key), "error", err)
	}
	return nil
}

func load(ctx context.Context, store Store, key Key) (*Snapshot, error) {
	data, err := store.Get(ctx, key)
	if err != nil {
		return nil, err
	}
	snapshot, err := Decode(data)
	if err == nil && snapshot.Key != key {
		err = fmt.Errorf("it holds %s", snapshot.Key)
	}
	return snapshot, err
}

// Save puts a snapshot in every store, and drops the generations that it
// outdates. With an error, saved says whether any store took it.
func (a *Archive) Save(ctx context.Context, snapshot *Snapshot) (saved bool, failures error) {
	data := snapshot.Encode()
	for i, store := range a.stores {
		if err := store.Put(ctx, snapshot.Key, data); err != nil {
			failures = errors.Join(failures, fmt.Errorf("%s: %w", store.Locate(snapshot.Key), err))
			continue
		}
		keys := append(a.held[i][snapshot.Network], snapshot.Key)
		slices.SortFunc(keys, newestFirst)
		saved, a.held[i][snapshot.Network] = true, slices.Compact(keys)
		failures = errors.Join(failures, a.drop(ctx, i, snapshot.Network, func(rank int, key Key) bool {
			return key.Era < snapshot.Era || rank >= generations
		}))
	}
	return saved, failures
}

// Forget drops a network's snapshots from before the given point.
func (a *Archive) Forget(ctx context.Context, before Key) (failures error) {
	for i := range a.stores {
		failures = errors.Join(failures, a.drop(ctx, i, before.Network, func(_ int, key Key) bool { return newestFirst(before, key) < 0 }))
	}
	return failures
}

func (a *Archive) drop(ctx context.Context, store int, network string, unwanted func(rank int, key Key) bool) (failures error) {
	var kept []Key
	for rank, key := range a.held[store][network] {
		if unwanted(rank, key) {
			err := a.stores[store].Delete(ctx, key)
			failures = errors.Join(failures, err)
			if err == nil {
				continue
			}
		}
		kept = append(kept, key)
	}
	a.held[store][network] = kept
	if kept == nil {
		delete(a.held[store], network)
	}
	return failures
}
