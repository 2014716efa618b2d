package embedded

import (
	"crypto/sha1"
	_ "embed"
	"encoding/hex"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/alicebob/miniredis/v2/server"
)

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
	r.script.Store(new(structPrologue + prologue + source[len(header[0]):] + epilogue))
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

//go:embed struct.lua
var structLibrary string

var structPrologue = "local struct = (function()\n" + structLibrary + "end)()\n"

// supplyStruct runs before each command, and serves those on a script that uses
// the struct library. Clients go on naming it by the hash of what they sent.
func (r *Redis) supplyStruct(peer *server.Peer, command string, args ...string) (served bool) {
	remember := func(source string) (hash string) {
		if strings.HasPrefix(source, structPrologue) || !strings.Contains(source, "struct.") {
			return ""
		}
		sum := sha1.Sum([]byte(source))
		hash = hex.EncodeToString(sum[:])
		r.extended.Store(hash, structPrologue+source)
		return hash
	}
	var hash string
	switch {
	case len(args) < 2:
		return false
	case command == "SCRIPT" && strings.EqualFold(args[0], "LOAD"):
		remember(args[1])
		return false
	case command == "EVAL" || command == "EVAL_RO":
		hash = remember(args[0])
	case command == "EVALSHA" || command == "EVALSHA_RO":
		hash = args[0]
	default:
		return false
	}
	source, known := r.extended.Load(hash)
	if known {
		r.store.Server().Dispatch(peer, slices.Concat([]string{strings.Replace(command, "SHA", "", 1), source.(string)}, args[1:]))
	}
	return known
}
