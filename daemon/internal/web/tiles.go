package web

import (
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"strings"
)

// tileOrigin is strict, since what it matches goes into the security policy.
var tileOrigin = regexp.MustCompile(`^(https?://[A-Za-z0-9.-]+(?::\d+)?)/`)

// TileOrigin checks a base map's URL, which may be empty, and returns its scheme and host.
func TileOrigin(template string) (string, error) {
	if template == "" {
		return "", nil
	}
	match := tileOrigin.FindStringSubmatch(template)
	if match == nil || !strings.Contains(template, "{z}") || !strings.Contains(template, "{x}") || !strings.Contains(template, "{y}") {
		return "", fmt.Errorf("the tiles' URL %q is not like https://host/{z}/{x}/{y}.png", template)
	}
	return match[1], nil
}

func (s *server) settings(*http.Request) (*reply, error) {
	tiles, err := json.Marshal(map[string]string{"url": s.TileURL, "credit": s.TileCredit})
	return fileReply("settings.js", fmt.Appendf(nil, "export const TILES = %s;\n", tiles)), err
}
