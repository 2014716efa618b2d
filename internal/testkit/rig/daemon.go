package rig

import (
	"fmt"
	"io"
	"net/http"
	"os/exec"
	"strconv"
	"strings"
)

// A Daemon is a reoptd process that serves HTTP.
type Daemon struct {
	*Process
	HTTP string
}

// StartDaemon runs a command of serve or dev, adding a free --http address.
func StartDaemon(t T, cmd *exec.Cmd) *Daemon {
	t.Helper()
	address := FreeAddress(t)
	cmd.Args = append(cmd.Args, "--http", address)
	return &Daemon{Start(t, cmd), address}
}

// Get returns a route's body, and an error unless its status is 200.
func (d *Daemon) Get(route string) (string, error) {
	response, err := http.Get("http://" + d.HTTP + route)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s: %s: %s", route, response.Status, body)
	}
	return string(body), err
}

// AwaitReady waits for /readyz.
func (d *Daemon) AwaitReady(t T) *Daemon {
	t.Helper()
	Eventually(t, func() error {
		if d.Exited() {
			t.Fatalf("the daemon has ended")
		}
		_, err := d.Get("/readyz")
		return err
	})
	return d
}

// Metric sums the series that start with a prefix.
func (d *Daemon) Metric(t T, prefix string) (sum float64) {
	t.Helper()
	body, err := d.Get("/metrics")
	Check(t, err)
	for line := range strings.Lines(body) {
		if strings.HasPrefix(line, prefix) {
			value, err := strconv.ParseFloat(strings.TrimSpace(line[strings.LastIndexByte(line, ' '):]), 64)
			Check(t, err)
			sum += value
		}
	}
	return sum
}
