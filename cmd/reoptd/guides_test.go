package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/internal/testkit/guide"
	"github.com/reoptd/reoptd/internal/testkit/rig"
)

// runGuide runs a page of docs/guides, as package guide describes, in a new
// directory that it returns. That starts with the inputs, given as name → path.
//
// A block that holds only "reoptd dev" and its flags starts it on free ports, and
// the commands after it reach those in place of the defaults.
func runGuide(t *testing.T, page string, inputs map[string]string) (dir string) {
	dir, tools := t.TempDir(), t.TempDir()
	for name, path := range inputs {
		data, err := os.ReadFile(path)
		rig.Check(t, err)
		rig.Check(t, os.WriteFile(filepath.Join(dir, name), data, 0o600))
	}
	self := command()
	rig.Check(t, os.Symlink(self.Path, filepath.Join(tools, "reoptd")))
	broker, redis, web := rig.FreeAddress(t), rig.FreeAddress(t), rig.FreeAddress(t)
	self.Env = append(self.Env, "PATH="+tools+":"+os.Getenv("PATH"), "REOPTD_BROKERS="+broker, "REOPTD_REDIS=redis://"+redis)
	addresses := strings.NewReplacer("127.0.0.1:9092", broker, "localhost:9092", broker, "127.0.0.1:6379", redis, "localhost:6379", redis,
		"127.0.0.1:8470", web, "localhost:8470", web, "redis-cli ", fmt.Sprintf("redis-cli -u redis://%s ", redis))

	for _, step := range guide.Read(t, filepath.Join("..", "..", "docs", "guides", page)) {
		step.Commands = addresses.Replace(step.Commands)
		for _, tool := range []string{"redis-cli", "curl", "kcat"} {
			if strings.Contains(step.Commands, tool+" ") {
				rig.Tool(t, tool)
			}
		}
		if !strings.HasPrefix(step.Commands, "reoptd dev") {
			step.Run(t, dir, self.Env)
			continue
		}
		flags := strings.Fields(strings.TrimRight(step.Commands, " &\n"))[1:]
		dev := exec.Command(self.Path, append(flags, "--kafka-listen", broker, "--redis-listen", redis, "--http", web)...)
		dev.Dir, dev.Env = dir, command().Env
		rig.Start(t, dev).Await(t, "reoptd is ready")
	}
	return dir
}

func TestPagesRunAsPasted(t *testing.T) {
	t.Parallel()
	for _, page := range []string{"services.md", "../risks.md", "../siting.md", "../models.md", "../robust-designs.md"} {
		t.Run(filepath.Base(page), func(t *testing.T) { runGuide(t, page, nil) })
	}
}
