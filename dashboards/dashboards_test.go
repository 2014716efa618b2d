// Package dashboards_test checks the dashboard and the rules against a real
// Prometheus that scrapes the demo.
package dashboards_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/reoptd/reoptd/internal/testkit/demotest"
	"github.com/reoptd/reoptd/internal/testkit/rig"
)

func read(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(name)
	rig.Check(t, err)
	return string(data)
}

type rule struct {
	Record, Alert, Expr, For string
	Labels, Annotations      map[string]string
}

func rules(t *testing.T) (all []rule) {
	var file struct{ Groups []struct{ Rules []rule } }
	rig.Check(t, yaml.Unmarshal([]byte(read(t, "rules.yml")), &file))
	for _, group := range file.Groups {
		all = append(all, group.Rules...)
	}
	if len(all) == 0 {
		t.Fatal("no rules were read")
	}
	return all
}

// queries returns the dashboard's, as Grafana would send them.
func queries(t *testing.T) (all []string) {
	var dashboard struct {
		Panels []struct {
			Type, Title, Description string
			Datasource               struct{ UID string }
			FieldConfig              struct{ Defaults struct{ Unit string } }
			Targets                  []struct{ Expr string }
		}
	}
	rig.Check(t, json.Unmarshal([]byte(read(t, "reoptd.json")), &dashboard))
	variables := strings.NewReplacer("$instance", ".+", "$__rate_interval", "1m")
	for _, p := range dashboard.Panels {
		if p.Type != "row" && (len(p.Targets) == 0 || p.Description == "" || p.FieldConfig.Defaults.Unit == "" || p.Datasource.UID != "${datasource}") {
			t.Errorf("panel %q needs a query, a description, a unit and the datasource variable", p.Title)
		}
		for _, target := range p.Targets {
			all = append(all, variables.Replace(target.Expr))
		}
	}
	if len(all) == 0 {
		t.Fatal("no queries were read")
	}
	return all
}

func TestPromtoolAcceptsTheRules(t *testing.T) {
	t.Parallel()
	promtool := rig.Tool(t, "promtool")
	for _, args := range [][]string{{"check", "rules", "--lint-fatal", "rules.yml"}, {"test", "rules", "rules_test.yml"}} {
		if output, err := exec.Command(promtool, args...).CombinedOutput(); err != nil {
			t.Errorf("promtool %s: %v\n%s", args, err, output)
		}
	}
}

func TestEachAlertHasATestAndARunbookEntry(t *testing.T) {
	tests, manual := read(t, "rules_test.yml"), read(t, "../docs/monitoring.md")
	for _, r := range rules(t) {
		switch {
		case r.Alert == "":
		case r.For == "" || r.Labels["severity"] == "" || r.Annotations["summary"] == "" || r.Annotations["description"] == "":
			t.Errorf("%s needs a duration, a severity, a summary and a description", r.Alert)
		case !strings.Contains(tests, "alertname: "+r.Alert+"\n"):
			t.Errorf("no unit test fires %s", r.Alert)
		case !strings.Contains(manual, "\n### "+r.Alert+"\n") || !strings.HasSuffix(r.Annotations["runbook_url"], "/docs/monitoring.md#"+strings.ToLower(r.Alert)):
			t.Errorf("%s does not lead to a runbook entry", r.Alert)
		}
	}
}

// A prometheus is the address of one.
type prometheus string

func startPrometheus(t *testing.T) prometheus {
	program, address, dir := rig.Tool(t, "prometheus"), rig.FreeAddress(t), t.TempDir()
	d, _ := demotest.Start(t)
	target := httptest.NewServer(d.Handler())
	t.Cleanup(target.Close)
	ruleFile, err := filepath.Abs("rules.yml")
	rig.Check(t, err)
	config := filepath.Join(dir, "prometheus.yml")
	rig.Check(t, os.WriteFile(config, fmt.Appendf(nil, `
global: {scrape_interval: 1s, evaluation_interval: 1s}
rule_files: [%q]
scrape_configs: [{job_name: reoptd, static_configs: [{targets: [%q]}]}]
`, ruleFile, target.Listener.Addr()), 0o600))
	rig.Start(t, exec.Command(program, "--config.file", config, "--storage.tsdb.path", filepath.Join(dir, "data"), "--web.listen-address", address))
	return prometheus(address)
}

func get[T any](p prometheus, route string) (T, error) {
	var reply struct {
		Status, Error string
		Data          T
	}
	response, err := http.Get("http://" + string(p) + "/api/v1/" + route)
	if err != nil {
		return reply.Data, err
	}
	defer response.Body.Close()
	err = json.NewDecoder(response.Body).Decode(&reply)
	if err == nil && reply.Status != "success" {
		err = fmt.Errorf("%s: %s", route, reply.Error)
	}
	return reply.Data, err
}

// answers requires that a query gives at least one number.
func (p prometheus) answers(query string) error {
	data, err := get[struct {
		Result []struct{ Value [2]json.RawMessage }
	}](p, "query?query="+url.QueryEscape(query))
	if err != nil {
		return err
	}
	for _, series := range data.Result {
		if string(series.Value[1]) != `"NaN"` {
			return nil
		}
	}
	return fmt.Errorf("no data for %s", query)
}

// selector finds each metric of an expression, with its label matchers.
var selector = regexp.MustCompile(`\b(up\b|[a-z_]+:[a-z0-9_:]+|(reopt|process|go)_\w+)({[^}]*})?`)

func TestEveryQueryRunsOnTheDemo(t *testing.T) {
	t.Parallel()
	p := startPrometheus(t)
	wanted := queries(t)
	for _, r := range rules(t) {
		// An alert is silent on a healthy daemon, so its parts are checked instead.
		parts := selector.FindAllString(r.Expr, -1)
		if len(parts) == 0 {
			t.Errorf("no known metric in %s", r.Expr)
		}
		wanted = append(wanted, parts...)
		if r.Record != "" {
			wanted = append(wanted, r.Record)
		}
	}
	for _, query := range wanted {
		rig.Eventually(t, func() error { return p.answers(query) })
	}

	rig.Eventually(t, func() error {
		data, err := get[struct {
			Groups []struct {
				Rules []struct{ Name, Health, State, LastError string }
			}
		}](p, "rules")
		loaded := 0
		for _, group := range data.Groups {
			for _, r := range group.Rules {
				loaded++
				if r.Health != "ok" || r.State == "firing" {
					return fmt.Errorf("rule %+v", r)
				}
			}
		}
		if err == nil && loaded != len(rules(t)) {
			return fmt.Errorf("only %d rules are loaded", loaded)
		}
		return err
	})

	metadata, err := get[map[string]json.RawMessage](p, "metadata")
	rig.Check(t, err)
	manual := read(t, "../docs/monitoring.md")
	for name := range metadata {
		if strings.HasPrefix(name, "reopt_") && !strings.Contains(manual, "| `"+name+"` |") {
			t.Errorf("docs/monitoring.md lacks %s", name)
		}
	}
	for _, row := range regexp.MustCompile("(?m)^\\| `(reopt_\\w+)` \\|").FindAllStringSubmatch(manual, -1) {
		if metadata[row[1]] == nil {
			t.Errorf("docs/monitoring.md lists %s, which the daemon does not export", row[1])
		}
	}
}
