package main

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func newHealth() *cobra.Command {
	var address string
	var ready bool
	cmd := &cobra.Command{
		Use:     "health",
		Short:   "Ask a daemon whether it is alive, or ready",
		Long:    "Ask a daemon whether it is alive, or ready, and exit 1 if not. It is for images without curl.",
		Example: "  reoptd health --ready",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			route := "/healthz"
			if ready {
				route = "/readyz"
			}
			// The daemon's own --http may be a wildcard.
			if host, port, err := net.SplitHostPort(address); err == nil && (host == "" || net.ParseIP(host).IsUnspecified()) {
				address = net.JoinHostPort("127.0.0.1", port)
			}
			client := http.Client{Timeout: 5 * time.Second, Transport: &http.Transport{}}
			response, err := client.Get("http://" + address + route)
			if err != nil {
				return err
			}
			defer response.Body.Close()
			if _, err := io.Copy(cmd.OutOrStdout(), response.Body); err != nil || response.StatusCode == http.StatusOK {
				return err
			}
			return fmt.Errorf("%s%s: %s", address, route, response.Status)
		},
	}
	withEnvironment(cmd, func(flags *pflag.FlagSet) { flags.StringVar(&address, "http", defaultHTTP, "the daemon's `host:port`") })
	cmd.Flags().BoolVar(&ready, "ready", false, "ask /readyz instead of /healthz")
	return cmd
}
