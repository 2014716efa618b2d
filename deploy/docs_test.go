package deploy_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	link    = regexp.MustCompile(`\]\(([^)#\s]*)(?:#([^)]*))?\)`)
	heading = regexp.MustCompile(`(?m)^#+ (.*)`)
)

func anchors(page []byte) (names []string) {
	for _, match := range heading.FindAllSubmatch(page, -1) {
		names = append(names, strings.NewReplacer(" ", "-", ",", "", "`", "").Replace(strings.ToLower(string(match[1]))))
	}
	return names
}

func TestLinksLeadSomewhere(t *testing.T) {
	packaged := t.TempDir()
	if output, err := exec.Command("sh", "../scripts/package-docs.sh", packaged).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	for _, root := range []string{"..", packaged} {
		for _, pattern := range []string{"README.md", "docs/*.md", "docs/*/*.md"} {
			pages, _ := filepath.Glob(filepath.Join(root, pattern))
			if len(pages) == 0 {
				t.Errorf("%s has no %s", root, pattern)
			}
			for _, page := range pages {
				checkLinks(t, page)
			}
		}
	}
}

func checkLinks(t *testing.T, page string) {
	text, _ := os.ReadFile(page)
	for _, match := range link.FindAllStringSubmatch(string(text), -1) {
		target := filepath.Join(filepath.Dir(page), match[1])
		if strings.HasPrefix(match[1], "http") {
			continue
		} else if match[1] == "" {
			target = page
		}
		_, err := os.Stat(target)
		if content, _ := os.ReadFile(target); err != nil || match[2] != "" && !slices.Contains(anchors(content), match[2]) {
			t.Errorf("%s: %s leads nowhere", page, match[0])
		}
	}
}
