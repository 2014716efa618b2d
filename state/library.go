package state

import (
	"embed"
	"fmt"
	"strings"
	"sync"

	"github.com/redis/go-redis/v9"
)

// libraryRevision rises with each release that changes the read functions. A daemon
// replaces only a lower revision, so each must read the layouts of all before it.
const libraryRevision = 2

//go:embed *.lua
var luaFiles embed.FS

var (
	claimScript  = redis.NewScript(lua("claim"))
	commitScript = redis.NewScript(lua("commit"))
	termScript   = redis.NewScript(lua("term"))

	// readModules are the files of the read functions. Redis has no require, so each
	// gets a table of what those before it have returned.
	readModules   = []string{"anchored", "read", "nearest", "snap", "route", "calls"}
	readFunctions = []string{"reopt_dist", "reopt_path", "reopt_nearest", "reopt_snap", "reopt_route"}
)

func lua(name string) string {
	source, err := luaFiles.ReadFile(name + ".lua")
	if err != nil {
		panic(err) // the files are compiled in
	}
	return string(source)
}

var linkedModules = sync.OnceValue(func() string {
	var source strings.Builder
	source.WriteString("local modules = {}\n")
	for _, name := range readModules {
		fmt.Fprintf(&source, "modules.%s = (function(...)\n%send)(modules)\n", name, lua(name))
	}
	return source.String()
})

// library is the source for FUNCTION LOAD.
func library() string {
	const register = "redis.register_function { function_name = '%s', callback = %s, flags = { 'no-writes' } }\n"
	source := "#!lua name=reopt\n" + linkedModules()
	for _, name := range readFunctions {
		source += fmt.Sprintf(register, name, "modules.calls."+name)
	}
	return source + fmt.Sprintf(register, "reopt_revision", fmt.Sprintf("function() return %d end", libraryRevision))
}

// readScript is the source for EVAL_RO that does what a read function does.
func readScript(function string) string {
	return linkedModules() + "return modules.calls." + function + "(KEYS, ARGV)\n"
}
