package rig

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/redis/go-redis/v9"

	"github.com/reoptd/reoptd/state"
)

// A Redis is a real redis-server that keeps nothing on disk.
type Redis struct {
	*Process
	Address string
	// Admin talks to this one server.
	Admin *redis.Client

	// Dir is the server's working folder, where it would keep dump.rdb.
	Dir string

	program RedisProgram
	args    []string
}

// A RedisProgram is the path of redis-server or valkey-server.
type RedisProgram string

// RedisServer is the installed redis-server.
func RedisServer(t T) RedisProgram { return RedisProgram(Tool(t, "redis-server")) }

// StartRedis starts redis-server with further lines of configuration.
func StartRedis(t T, config ...string) *Redis { return RedisServer(t).Start(t, config...) }

// Start starts a server with further lines of configuration.
func (p RedisProgram) Start(t T, config ...string) *Redis {
	t.Helper()
	return p.start(t, append(config, `save ""`, "repl-diskless-sync-delay 0"))
}

func (p RedisProgram) start(t T, config []string, args ...string) *Redis {
	t.Helper()
	dir, address := t.TempDir(), FreeAddress(t)
	file := filepath.Join(dir, "redis.conf")
	config = append([]string{"bind 127.0.0.1", "port " + Port(address), fmt.Sprintf("dir %q", dir)}, config...)
	Check(t, os.WriteFile(file, []byte(strings.Join(config, "\n")+"\n"), 0o600))
	r := &Redis{Address: address, Admin: redis.NewClient(&redis.Options{Addr: address, Protocol: 2}), Dir: dir}
	r.program, r.args = p, append([]string{file}, args...)
	t.Cleanup(func() { _ = r.Admin.Close() })
	r.Restart(t)
	return r
}

// Port is the end of an address.
func Port(address string) string {
	_, port, _ := net.SplitHostPort(address)
	return port
}

// Restart kills the server if it runs, and starts it again, empty.
func (r *Redis) Restart(t T) {
	t.Helper()
	if r.Process != nil {
		r.Kill()
	}
	r.Process = Start(t, exec.Command(string(r.program), r.args...))
	r.Await(t, "Ready to accept connections|Sentinel ID is")
}

// URL is for --redis.
func (r *Redis) URL() string { return "redis://" + r.Address }

// Do runs a command that must succeed.
func (r *Redis) Do(t T, command ...any) {
	t.Helper()
	Check(t, r.Admin.Do(context.Background(), command...).Err())
}

// StartCluster starts a Cluster of redis-server.
func StartCluster(t T) []*Redis { return RedisServer(t).StartCluster(t) }

// StartCluster starts three masters that share the slots.
func (p RedisProgram) StartCluster(t T) (nodes []*Redis) {
	t.Helper()
	const masters, slots = 3, 16384
	var firstBus string
	for i := range masters {
		bus := Port(FreeAddress(t))
		node := p.Start(t, "cluster-enabled yes", "cluster-port "+bus)
		node.Do(t, "CLUSTER", "ADDSLOTSRANGE", i*slots/masters, (i+1)*slots/masters-1)
		nodes = append(nodes, node)
		if i == 0 {
			firstBus = bus
		} else {
			node.Do(t, "CLUSTER", "MEET", "127.0.0.1", Port(nodes[0].Address), firstBus)
		}
	}
	for _, node := range nodes {
		node.Await(t, "Cluster state changed: ok")
	}
	return nodes
}

// StartSentinel starts one sentinel that watches a master under the name "main".
func StartSentinel(t T, master *Redis, config ...string) *Redis {
	t.Helper()
	return master.program.start(t, append([]string{
		"sentinel monitor main 127.0.0.1 " + Port(master.Address) + " 1",
		"sentinel down-after-milliseconds main 2000", "sentinel failover-timeout main 5000",
	}, config...), "--sentinel")
}

// Dial connects the read client.
func Dial(t T, url string) *state.Client {
	t.Helper()
	var client *state.Client
	Eventually(t, func() (err error) {
		client, err = state.Dial(context.Background(), state.Config{URL: url})
		return err
	})
	t.Cleanup(func() { _ = client.Close() })
	return client
}
