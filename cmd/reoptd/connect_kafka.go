package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/reoptd/reoptd/daemon"
	"github.com/reoptd/reoptd/events/kafka"
)

const (
	// topicPatience is how long a sender waits for a daemon that was started along
	// with it to create the topic.
	topicPatience = 2 * time.Second
	// lookUpTimeout bounds the search for a daemon, which only informs a warning.
	lookUpTimeout = 3 * time.Second
	tokenTimeout  = 10 * time.Second
)

type kafkaFlags struct {
	kafka.Config
	topic           string
	createTopic     bool
	useTLS          bool
	tls             tlsFlags
	password, token secretFlag
	oauthURL        string
	oauthScopes     []string

	connected *kafka.Client
}

func (k *kafkaFlags) add(cmd *cobra.Command) {
	withEnvironment(cmd, func(flags *pflag.FlagSet) {
		flags.StringSliceVar(&k.Brokers, "brokers", []string{defaultBroker}, "Kafka brokers, as `host:port,...`")
		flags.StringVar(&k.topic, "topic", kafka.DefaultTopic, "the topic of events")
		flags.BoolVar(&k.useTLS, "kafka-tls", false, "reach Kafka over TLS")
		k.tls.add(flags, "kafka")
		flags.StringVar(&k.SASL, "kafka-sasl", "", "plain, scram-sha-256, scram-sha-512 or oauthbearer")
		flags.StringVar(&k.User, "kafka-user", "", "the SASL user, or the OAuth client id")
		k.password.add(flags, "kafka-password")
		k.token.add(flags, "kafka-token")
		flags.StringVar(&k.oauthURL, "kafka-oauth-url", "", "the `URL` that gives tokens for the user and password, as OAuth client credentials")
		flags.StringSliceVar(&k.oauthScopes, "kafka-oauth-scope", nil, "the `scopes` to ask it for")
		flags.StringToStringVar(&k.TokenExtensions, "kafka-oauth-extension", nil, "SASL extensions to send with a token, as `name=value,...`")
	})
	offerChoices(cmd, "kafka-sasl", "plain", "scram-sha-256", "scram-sha-512", "oauthbearer")
}

func (k *kafkaFlags) client() (*kafka.Client, error) {
	if k.connected != nil {
		return k.connected, nil
	}
	var failures [3]error
	k.TLS, failures[0] = k.tls.config(k.useTLS)
	k.Password, failures[1] = k.password.read()
	if strings.EqualFold(k.SASL, "oauthbearer") {
		k.Token, failures[2] = k.tokenSource()
	}
	err := errors.Join(failures[:]...)
	if err == nil {
		k.connected, err = kafka.NewClient(k.Config)
	}
	if err != nil {
		return nil, badInput{err}
	}
	return k.connected, nil
}

func (k *kafkaFlags) tokenSource() (func(context.Context) (string, error), error) {
	if k.oauthURL == "" {
		if token, err := k.token.read(); err != nil || token == "" {
			return nil, errors.Join(err, errors.New("--kafka-sasl oauthbearer needs --kafka-oauth-url, or a token in --kafka-token-file"))
		}
		// The file is read each time, since something else renews it.
		return func(context.Context) (string, error) { return k.token.read() }, nil
	}
	if k.User == "" || k.Password == "" {
		return nil, errors.New("--kafka-oauth-url needs the client's id as --kafka-user, and its secret as the password")
	}
	credentials := clientcredentials.Config{ClientID: k.User, ClientSecret: k.Password, TokenURL: k.oauthURL, Scopes: k.oauthScopes}
	// The source keeps a token until shortly before it expires.
	source := credentials.TokenSource(context.WithValue(context.Background(), oauth2.HTTPClient, &http.Client{Timeout: tokenTimeout}))
	return func(context.Context) (string, error) {
		token, err := source.Token()
		if err != nil {
			return "", fmt.Errorf("getting a token from --kafka-oauth-url: %w", err)
		}
		return token.AccessToken, nil
	}, nil
}

// producer is openTopic, with a warning if no daemon would read what is sent.
func (k *kafkaFlags) producer(ctx context.Context) (*kafka.Producer, error) {
	producer, err := k.openTopic(ctx)
	if err == nil {
		k.warnIfUnread(ctx)
	}
	return producer, err
}

func (k *kafkaFlags) openTopic(ctx context.Context) (*kafka.Producer, error) {
	client, err := k.client()
	if err != nil {
		return nil, err
	}
	if !k.createTopic {
		if err := k.requireTopic(ctx); err != nil {
			return nil, err
		}
	}
	producer, err := client.NewProducer(ctx, k.topic)
	return producer, k.explain(err)
}

// requireTopic keeps a sender from creating a topic that was mistyped or deleted. It
// lets the default one be created only on a cluster where no daemon runs yet.
func (k *kafkaFlags) requireTopic(ctx context.Context) error {
	_, err := k.connected.Partitions(ctx, k.topic)
	if !errors.Is(err, kafka.ErrNoTopic) {
		return k.explain(err)
	}
	read, err := k.daemonTopics(ctx)
	if k.topic == kafka.DefaultTopic && err == nil && len(read) == 0 {
		return nil
	}
	for deadline := time.Now().Add(topicPatience); time.Now().Before(deadline); {
		time.Sleep(topicPatience / 20)
		if _, err := k.connected.Partitions(ctx, k.topic); !errors.Is(err, kafka.ErrNoTopic) {
			return k.explain(err)
		}
	}
	return fmt.Errorf("kafka at %s has no topic %q%s\n  check --topic, start 'reoptd serve' on it, or give --create-topic",
		k.connected, k.topic, describeReaders(read))
}

func (k *kafkaFlags) daemonTopics(ctx context.Context) ([]string, error) {
	ctx, cancel := context.WithTimeout(ctx, lookUpTimeout)
	defer cancel()
	return k.connected.DaemonTopics(ctx, daemon.DefaultGroup, k.topic)
}

// warnIfUnread says so if Kafka knows that no daemon reads the topic. It reports
// whether Kafka could tell, or will never be able to.
func (k *kafkaFlags) warnIfUnread(ctx context.Context) (settled bool) {
	read, err := k.daemonTopics(ctx)
	if err == nil && !slices.Contains(read, k.topic) {
		fmt.Fprintf(os.Stderr, "reoptd: warning: no daemon reads topic %q%s; the events wait in Kafka until one does\n", k.topic, describeReaders(read))
	}
	return !errors.Is(err, kafka.ErrRebalancing)
}

func describeReaders(topics []string) string {
	if len(topics) == 0 {
		return ""
	}
	return fmt.Sprintf(" (daemons read %s)", strings.Join(topics, ", "))
}

// explain adds the address and the likely fix to a failure to connect.
func (k *kafkaFlags) explain(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("kafka at %s: %w%s", strings.Join(k.Brokers, ","), err,
		hint(err, "--brokers", "--kafka-ca", "does it want --kafka-tls or --kafka-sasl, or is it not Kafka?"))
}
