package embedded

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/alicebob/miniredis/v2"
	"github.com/alicebob/miniredis/v2/server"
)

// A Redis is miniredis with what reoptd needs beyond it: one library of functions,
// expiry by the clock, and a dump that outlives the process.
type Redis struct {
	store *miniredis.Miniredis
	dump  string
	stop  context.CancelFunc
	// script is the loaded library as a script that calls one of its functions.
	script atomic.Pointer[string]
	// extended maps the hash of each script that uses struct to its source with that library.
	extended sync.Map
}

// StartRedis serves on an address. Unless dump is empty, Close saves the data to
// that file, and the next start loads it.
func StartRedis(address, dump string) (*Redis, error) {
	r := &Redis{store: miniredis.NewMiniRedis(), dump: dump}
	if err := r.load(); err != nil {
		return nil, err
	}
	if err := r.store.StartAddr(address); err != nil {
		return nil, err
	}
	for name, command := range map[string]server.Cmd{"FUNCTION": r.function, "FCALL": r.call, "FCALL_RO": r.call} {
		if err := r.store.Server().Register(name, command); err != nil {
			r.store.Close()
			return nil, err
		}
	}
	r.store.Server().SetPreHook(r.supplyStruct)
	var ctx context.Context
	ctx, r.stop = context.WithCancel(context.Background())
	go r.expireKeys(ctx)
	return r, nil
}

// Addr is host:port.
func (r *Redis) Addr() string { return r.store.Addr() }

// Close stops the server.
func (r *Redis) Close() error {
	r.stop()
	r.store.Close()
	return r.save()
}

func (r *Redis) expireKeys(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(time.Second):
			r.store.FastForward(time.Second)
		}
	}
}
