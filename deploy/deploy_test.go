// These tests check the deployment files as far as can be done without a
// container engine or a running systemd.
package deploy_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
)

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("..", path))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func write(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

// run runs a tool at the root of the checkout, and skips the test without it.
func run(t *testing.T, tool string, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath(tool); err != nil {
		t.Skipf("%s is not installed", tool)
	}
	cmd := exec.Command(tool, args...)
	cmd.Dir = ".."
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", cmd, err, out)
	}
	return string(out)
}

func TestUnit(t *testing.T) {
	// The check wants the program to exist.
	text := strings.Replace(read(t, "systemd/reoptd.service"), "ExecStart=reoptd ", "ExecStart=true ", 1)
	unit := write(t, t.TempDir(), "reoptd.service", text)
	if out := run(t, "systemd-analyze", "verify", unit); strings.Contains(out, "reoptd") {
		t.Errorf("systemd has complaints:\n%s", out)
	}
	// The threshold is in tenths.
	report := run(t, "systemd-analyze", "security", "--offline=true", "--threshold=20", unit)
	for _, needed := range []string{"may create writable executable memory", "@resources is included", "may allocate local sockets"} {
		if !strings.Contains(report, needed) {
			t.Errorf("the sandbox is too tight: the report lacks %q\n%s", needed, report)
		}
	}
}

func TestComposeFile(t *testing.T) {
	var file struct {
		Services map[string]struct{ Ports, Volumes []string }
		Volumes  map[string]struct{}
	}
	if err := yaml.Unmarshal([]byte(read(t, "compose.yaml")), &file); err != nil || len(file.Services) == 0 {
		t.Fatalf("no services: %v", err)
	}
	for name, service := range file.Services {
		for _, port := range service.Ports {
			if !strings.HasPrefix(port, "127.0.0.1:") {
				t.Errorf("%s publishes %s beyond loopback", name, port)
			}
		}
		for _, volume := range service.Volumes {
			source, _, _ := strings.Cut(volume, ":")
			if _, named := file.Volumes[source]; named {
				continue
			}
			if _, err := os.Stat(filepath.Join("..", source)); err != nil {
				t.Errorf("%s mounts %s: %v", name, source, err)
			}
		}
	}
}

func TestComposeAcceptsIt(t *testing.T) {
	if exec.Command("docker", "compose", "version").Run() != nil {
		t.Skip("docker compose is not installed")
	}
	run(t, "docker", "compose", "config", "--quiet")
}

func TestPrometheusConfiguration(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "rules.yml", read(t, "dashboards/rules.yml"))
	run(t, "promtool", "check", "config", write(t, dir, "prometheus.yml", read(t, "deploy/prometheus.yml")))
}

func TestImageHasTheModulesGo(t *testing.T) {
	release := regexp.MustCompile(`(?m)^go (\d+\.\d+)`).FindStringSubmatch(read(t, "go.mod"))[1]
	if !strings.Contains(read(t, "Dockerfile"), " golang:"+release+"-") {
		t.Errorf("the Dockerfile does not build with Go %s", release)
	}
}

func TestLicences(t *testing.T) {
	if _, err := os.Stat("../reopt/highs/embedded/LICENSE"); err != nil {
		t.Skip("HiGHS has not been fetched; run make highs")
	}
	text := run(t, "sh", "deploy/licenses.sh")
	for _, want := range []string{read(t, "reopt/highs/embedded/LICENSE"), "==== Go ====", "==== github.com/tetratelabs/wazero@"} {
		if !strings.Contains(text, want) {
			t.Errorf("the licences lack %.40q", want)
		}
	}
}
