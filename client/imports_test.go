package client_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func TestTheClientLinksNoSolver(t *testing.T) {
	const module = "github.com/reoptd/reoptd/"
	output, err := exec.CommandContext(t.Context(), "go", "list", "-deps", "-f", "{{if not .Standard}}{{.ImportPath}}{{end}}", ".").Output()
	imports := strings.Fields(string(output))
	if err != nil || !slices.Contains(imports, module+"client") {
		t.Fatalf("go list gives %v, %v", imports, err)
	}
	allowed := []string{module + "client", module + "events", module + "internal/keyspace", module + "internal/kinds/tree/treejson"}
	for _, path := range imports {
		heavy := strings.Contains(path, "wazero") || strings.Contains(path, "gonum") || strings.Contains(path, "franz-go")
		if heavy || strings.HasPrefix(path, module) && !slices.Contains(allowed, path) {
			t.Errorf("the client imports %s", path)
		}
	}
}
