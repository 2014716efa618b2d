package client

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/maintnotifications"
)

// Config says how to reach Redis.
type Config struct {
	// URL is redis://[user[:password]@]host:port[/db], or rediss:// for TLS, or
	// unix://path. A Cluster is recognized by itself. For Sentinel, name a
	// sentinel and add ?master_name=NAME. Each &addr=host:port adds a seed.
	URL string
	// Password and SentinelPassword, if set, replace those in the URL.
	Password, SentinelPassword string
	// TLS, if set, replaces the settings that rediss:// implies.
	TLS *tls.Config
	// SentinelUser logs in to the sentinels. Without it they are tried as their
	// default user, and then as the URL's.
	SentinelUser string
}

// ErrConfig is the cause when a Config is at fault, so that waiting cannot help.
var ErrConfig = errors.New("the Redis URL is not valid")

// commandTimeout is generous because one commit may rename a great many keys.
const commandTimeout = 10 * time.Second

// Dial connects to Redis. No error holds a password.
func Dial(ctx context.Context, config Config) (*Client, error) {
	options, err := config.options()
	if err != nil {
		return nil, err
	}
	connection, err := open(ctx, options)
	if options.MasterName != "" && options.SentinelUsername == "" && options.Username != "" && isLoginRefused(err) {
		options.SentinelUsername, options.SentinelPassword = options.Username, cmp.Or(options.SentinelPassword, options.Password)
		connection, err = open(ctx, options)
	}
	if err != nil {
		return nil, fmt.Errorf("redis at %s: %w", strings.Join(options.Addrs, ","), err)
	}
	// A server that refuses the question is no Cluster.
	if options.MasterName == "" && !options.IsClusterMode && connection.ClusterInfo(ctx).Err() == nil {
		_ = connection.Close()
		options.IsClusterMode = true
		connection = connect(options)
	}
	return New(connection), nil
}

// open connects, and makes sure that the server answers.
func open(ctx context.Context, options *redis.UniversalOptions) (redis.UniversalClient, error) {
	connection := connect(options)
	if err := connection.Ping(ctx).Err(); err != nil && !redis.HasErrorPrefix(err, "NOPERM") {
		_ = connection.Close()
		return nil, err
	}
	return connection, nil
}

// isLoginRefused reads the text, as go-redis joins the errors of all sentinels.
func isLoginRefused(err error) bool {
	return err != nil && (strings.Contains(err.Error(), "WRONGPASS") || strings.Contains(err.Error(), "NOAUTH"))
}

func connect(options *redis.UniversalOptions) redis.UniversalClient {
	if strings.HasPrefix(options.Addrs[0], "/") {
		simple := options.Simple()
		simple.Network = "unix"
		return redis.NewClient(simple)
	}
	return redis.NewUniversalClient(options)
}

func (c Config) options() (*redis.UniversalOptions, error) {
	text := c.URL
	if !strings.Contains(text, "://") {
		text = "redis://" + text
	}
	parsed, err := url.Parse(text)
	if err != nil || parsed.Fragment != "" || parsed.User == nil && strings.Contains(text, "@") {
		// The parser's message would quote the password.
		return nil, fmt.Errorf("%w: write redis://[user[:password]@]host:port[/db], and percent-encode the password", ErrConfig)
	}
	query := parsed.Query()
	seeds, master := query["addr"], query.Get("master_name")
	query.Del("addr")
	query.Del("master_name")
	if len(query) > 0 {
		return nil, fmt.Errorf("%w: its only options are addr and master_name", ErrConfig)
	}
	parsed.RawQuery = ""
	simple, err := redis.ParseURL(parsed.String())
	if err != nil {
		return nil, fmt.Errorf("%w: use the scheme redis, rediss or unix, and a number for the database", ErrConfig)
	}
	options := &redis.UniversalOptions{
		Addrs: append([]string{simple.Addr}, seeds...), DB: simple.DB, MasterName: master,
		IsClusterMode: master == "" && len(seeds) > 0,
		Username:      simple.Username, Password: cmp.Or(c.Password, simple.Password),
		SentinelUsername: c.SentinelUser, SentinelPassword: c.SentinelPassword,
		TLSConfig: c.TLS, Protocol: 2, DisableIdentity: true, ContextTimeoutEnabled: true,
		ReadTimeout: commandTimeout, WriteTimeout: commandTimeout, DialerRetries: 1,
		MaintNotificationsConfig: &maintnotifications.Config{Mode: maintnotifications.ModeDisabled},
	}
	if options.TLSConfig == nil && simple.TLSConfig != nil {
		// With no server name, each node is checked against its own address.
		options.TLSConfig = &tls.Config{MinVersion: tls.VersionTLS12}
	}
	return options, nil
}
