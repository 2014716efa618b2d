package main

import (
	"strings"
	"testing"

	"github.com/redis/go-redis/v9"

	"github.com/reoptd/reoptd/internal/testkit/rig"
)

// placedChain is chain with positions, and with the tree "fleet" beside "t".
var placedChain = append(chain[:len(chain):len(chain)],
	`"type":"node.update","node":1,"x":10,"y":500`, `"type":"node.update","node":2,"x":11,"y":500`, `"type":"node.update","node":3,"x":12,"y":501`,
	`"type":"tree.create","tree":"fleet","roots":{"van":2}`,
)

func TestPathFromAPosition(t *testing.T) {
	s := newSite(t)
	s.serve()
	s.send("net", placedChain...)
	path := func(args ...string) outcome { return s.run(append([]string{"path", "--network", "net"}, args...)...) }
	path("--tree", "fleet", "--at", "12.2,501").want(t, 0, "distance 1 at offset 7, root van\n2 3\n")
	path("--tree", "fleet", "3", "--json").want(t, 0, `"van"`)
	path("--tree", "t", "--at", "12.2, 501", "--geojson").want(t, 0,
		`{"type":"Feature","geometry":{"type":"LineString","coordinates":[[10,500],[11,500],[12,501]]},"properties":{"offset":7,"distance":2,"root":"1"}}`)
	path("--tree", "t", "--at", "501,12").want(t, 0, "looks swapped")
	path("--tree", "fleet", "--at", "10,500", "--geojson").want(t, 1, `node "1" is unreachable`)
	path("--tree", "t", "--at", "north").want(t, 2, "two numbers")
}

func TestTheDocumentedReaderOnlyReads(t *testing.T) {
	s := newSite(t)
	s.redis = rig.StartRedis(t, documentedUser(t, "reoptd", "a"), documentedUser(t, "reader", "b"))
	s.useRedis("redis://reader:b@" + s.redis.Address)
	s.serve("--redis", "redis://reoptd:a@"+s.redis.Address)
	s.send("net", placedChain...)
	s.run("path", "--network", "net", "--tree", "fleet", "--at", "12,501", "--geojson").want(t, 0, `"root":"van"`)
	s.run("show", "--network", "net", "--tree", "fleet").want(t, 0, "van")

	// ACL DRYRUN says whether a user may run a command, and does not run it.
	for _, command := range []string{
		"CLIENT KILL TYPE normal", "CLIENT PAUSE 1", "CLIENT LIST", "KEYS *", "SCAN 0", "RANDOMKEY", "DBSIZE", "GET other", "DEL reopt:{net}",
		"FUNCTION FLUSH", "SCRIPT FLUSH", "EVAL return 0", "PSUBSCRIBE *", "CLUSTER GETKEYSINSLOT 1 1",
	} {
		args := []any{"ACL", "DRYRUN", "reader"}
		for word := range strings.FieldsSeq(command) {
			args = append(args, word)
		}
		verdict, err := s.redis.Admin.Do(t.Context(), args...).Text()
		if !strings.Contains(verdict, "no permissions") {
			t.Errorf("%s: %s, %v", command, verdict, err)
		}
	}
}

func TestAServerWithoutFunctions(t *testing.T) {
	for name, config := range map[string][]string{
		"that lacks them":     {`rename-command FUNCTION ""`, `rename-command FCALL_RO ""`},
		"that withholds them": {"user default on nopass ~* +@all -function -fcall -fcall_ro"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t)
			s.redis = rig.StartRedis(t, config...)
			s.useRedis(s.redis.URL())
			s.serve()
			s.send("net", placedChain...)
			s.run("path", "--network", "net", "--tree", "fleet", "3").want(t, 0, "root van")

			// This is how a reader in any language does it.
			script := s.redis.Admin.HGet(t.Context(), "reopt:scripts", "reopt_dist").Val()
			reply, err := redis.NewScript(script).RunRO(t.Context(), s.redis.Admin, []string{"reopt:{net}:tree:t"}, "3", "2").StringSlice()
			if strings.Join(reply, " ") != "2 1" {
				t.Errorf("the script gives %v, %v", reply, err)
			}
		})
	}
}

func TestSentinelsWithUsers(t *testing.T) {
	s := newSite(t)
	master := rig.StartRedis(t, "user reoptd on >data ~* +@all")
	url := func(sentinel *rig.Redis) string {
		return "redis://reoptd:data@" + sentinel.Address + "?master_name=main"
	}
	shared := rig.StartSentinel(t, master, "user default off", "user reoptd on >data &* +@all")
	own := rig.StartSentinel(t, master, "user default off", "user watcher on >other &* +@all")
	s.useRedis(url(shared))
	s.serve()
	s.send("net", chain...)
	s.run("path", "--network", "net", "3", "--redis", url(own), "--sentinel-user", "watcher", "--sentinel-password-file", writeFile(t, "password", "other")).want(t, 0, "1 2 3")
	s.run("path", "--network", "net", "3", "--redis", url(own)).want(t, 1, "WRONGPASS")
}
