package embedded

import (
	"context"
	"regexp"
	"slices"
	"strconv"
	"strings"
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

// The library runs unchanged between these two.
const (
	prologue = `local registered = {}
local redis = setmetatable({ register_function = function(f) registered[f.function_name] = f.callback end }, { __index = redis })
`
	epilogue = `
local called = registered[table.remove(ARGV)]
if not called then return redis.error_reply('ERR Function not found') end
return called(KEYS, ARGV)`
)

var shebang = regexp.MustCompile(`^#!lua name=(\w+)`)

func (r *Redis) function(peer *server.Peer, _ string, args []string) {
	if len(args) < 2 || !strings.EqualFold(args[0], "LOAD") {
		peer.WriteError("ERR the embedded server has only FUNCTION LOAD")
		return
	}
	source := args[len(args)-1]
	header := shebang.FindStringSubmatch(source)
	if header == nil {
		peer.WriteError("ERR Missing library metadata")
		return
	}
	r.script.Store(new(prologue + source[len(header[0]):] + epilogue))
	peer.WriteBulk(header[1])
}

func (r *Redis) call(peer *server.Peer, command string, args []string) {
	script := r.script.Load()
	if len(args) < 2 {
		peer.WriteError("ERR wrong number of arguments for '" + strings.ToLower(command) + "' command")
		return
	}
	switch keys, err := strconv.Atoi(args[1]); {
	case script == nil:
		peer.WriteError("ERR Function not found")
	case err != nil || keys > len(args)-2:
		peer.WriteError("ERR Bad number of keys provided")
	default:
		r.store.Server().Dispatch(peer, slices.Concat([]string{"EVAL_RO", *script}, args[1:], args[:1]))
	}
}
