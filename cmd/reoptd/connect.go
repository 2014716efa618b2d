package main

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/reoptd/reoptd/state"
)

const (
	defaultBroker = "127.0.0.1:9092"
	defaultRedis  = "127.0.0.1:6379"
	defaultHTTP   = "127.0.0.1:8470"
)

// tlsFlags set up TLS to one server.
type tlsFlags struct {
	ca, cert, key string
}

func (t *tlsFlags) add(flags *pflag.FlagSet, server string) {
	flags.StringVar(&t.ca, server+"-ca", "", "a PEM `file` of the authorities to trust; implies TLS")
	flags.StringVar(&t.cert, server+"-cert", "", "a PEM `file` of the client's certificate; implies TLS")
	flags.StringVar(&t.key, server+"-key", "", "a PEM `file` of that certificate's key")
}

func (t *tlsFlags) config(wanted bool) (*tls.Config, error) {
	if !wanted && *t == (tlsFlags{}) {
		return nil, nil
	}
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if t.ca != "" {
		pem, err := os.ReadFile(t.ca)
		if err != nil {
			return nil, err
		}
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("%s holds no PEM certificate", t.ca)
		}
	}
	if t.cert != "" || t.key != "" {
		pair, err := tls.LoadX509KeyPair(t.cert, t.key)
		if err != nil {
			return nil, fmt.Errorf("the client's certificate and key: %w", err)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	return config, nil
}

// A secretFlag comes from a file or a variable. On the command line, any user of
// the machine could read it.
type secretFlag struct {
	name, file string
}

func (s *secretFlag) add(flags *pflag.FlagSet, name string) {
	s.name = name
	flags.StringVar(&s.file, name+"-file", "", "a `file` that holds the secret; or set "+variableOf(name))
}

func (s *secretFlag) read() (string, error) {
	if s.file == "" {
		return os.Getenv(variableOf(s.name)), nil
	}
	text, err := os.ReadFile(s.file)
	if err != nil {
		// The error would repeat the path, which may be the password by mistake.
		return "", fmt.Errorf("--%s-file cannot be read: %w", s.name, errors.Unwrap(err))
	}
	return strings.TrimRight(string(text), "\r\n"), nil
}

type redisFlags struct {
	url, sentinelUser          string
	tls                        tlsFlags
	password, sentinelPassword secretFlag
}

func (r *redisFlags) add(cmd *cobra.Command, defaultURL, usage string) {
	withEnvironment(cmd, func(flags *pflag.FlagSet) {
		flags.StringVar(&r.url, "redis", defaultURL, usage)
		r.tls.add(flags, "redis")
		r.password.add(flags, "redis-password")
		flags.StringVar(&r.sentinelUser, "sentinel-user", "", "the user that logs in to the sentinels")
		r.sentinelPassword.add(flags, "sentinel-password")
	})
}

func (r *redisFlags) addDefault(cmd *cobra.Command) {
	r.add(cmd, "redis://"+defaultRedis, "the `URL` of Redis or of a Cluster node; for Sentinel add ?master_name=NAME")
}

func (r *redisFlags) dial(ctx context.Context) (*state.Client, error) {
	config := state.Config{URL: r.url, SentinelUser: r.sentinelUser}
	var failures [3]error
	config.TLS, failures[0] = r.tls.config(false)
	config.Password, failures[1] = r.password.read()
	config.SentinelPassword, failures[2] = r.sentinelPassword.read()
	if err := errors.Join(failures[:]...); err != nil {
		return nil, badInput{err}
	}
	client, err := state.Dial(ctx, config)
	switch {
	case errors.Is(err, state.ErrConfig):
		return nil, badInput{err}
	case err != nil:
		return nil, fmt.Errorf("%w%s", err, hint(err, "--redis", "--redis-ca", "does it want TLS (rediss://), or is it not Redis?"))
	}
	return client, nil
}

func hint(err error, addressFlag, caFlag, hungUp string) string {
	var fix string
	switch text := err.Error(); {
	case errors.Is(err, syscall.ECONNREFUSED):
		fix = "nothing listens there: start the server or set " + addressFlag + ", or try 'reoptd dev', which needs no servers"
	case errors.As(err, new(*net.DNSError)):
		fix = "check the host name in " + addressFlag
	case errors.As(err, new(*tls.CertificateVerificationError)):
		fix = "name the server as its certificate does, and give its authority with " + caFlag
	case errors.As(err, new(tls.RecordHeaderError)):
		fix = "the server does not speak TLS on this port"
	case strings.Contains(text, "NOAUTH"), strings.Contains(text, "WRONGPASS"), strings.Contains(text, "SASL"):
		fix = "check the user and the password"
	case strings.Contains(text, "AUTHORIZATION_FAILED"):
		fix = "the user lacks an ACL; docs/operations.md lists those that reoptd needs"
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, syscall.ECONNRESET):
		fix = "the server hung up: " + hungUp
	case os.IsTimeout(err), errors.Is(err, context.DeadlineExceeded):
		fix = "no answer came: check " + addressFlag + " and any firewall"
	default:
		return ""
	}
	return "\n  " + fix
}
