package main

import (
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/internal/testkit/rig"
)

// intercept lets answer reply to a kind of request in the broker's place, or return nil.
func intercept[R kmsg.Request](s *site, key kmsg.Key, answer func(R) kmsg.Response) {
	s.kafka.ControlKey(key.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
		s.kafka.KeepControl()
		response := answer(request.(R))
		return response, nil, response != nil
	})
}

func awaitMetric(t *testing.T, d *rig.Daemon, prefix string, want float64) {
	t.Helper()
	rig.Eventually(t, func() error {
		if got := d.Metric(t, prefix); got != want {
			return fmt.Errorf("%s is %v, want %v", prefix, got, want)
		}
		return nil
	})
}

func TestQuotaIsWaitedOut(t *testing.T) {
	s := newSite(t)
	d := s.serve()
	w := s.newWorkload("net", 0).advance(5).settle()
	var overQuota atomic.Bool
	var throttled, connections atomic.Int32
	overQuota.Store(true)
	intercept(s, kmsg.Fetch, func(request *kmsg.FetchRequest) kmsg.Response {
		if !overQuota.Load() {
			return nil
		}
		throttled.Add(1)
		return &kmsg.FetchResponse{Version: request.Version, ThrottleMillis: 100}
	})
	intercept(s, kmsg.ApiVersions, func(*kmsg.ApiVersionsRequest) kmsg.Response {
		connections.Add(1)
		return nil
	})
	d.Await(t, "quota is holding the daemon back")
	w.advance(7)
	awaitMetric(t, d, "reopt_consumer_lag", 7)
	rig.Eventually(t, func() error {
		if throttled.Load() < 12 {
			return fmt.Errorf("%d fetches were throttled", throttled.Load())
		}
		return nil
	})
	// A request that overlaps another may open a connection, but a throttle must not.
	if _, err := d.Get("/readyz"); err != nil || connections.Load() > 4 || strings.Contains(d.Output(), "level=ERROR") {
		t.Errorf("%d new connections; readiness: %v", connections.Load(), err)
	}
	overQuota.Store(false)
	w.settle()
}

func TestTopicPolicyIsMet(t *testing.T) {
	s := newSite(t)
	intercept(s, kmsg.CreateTopics, func(request *kmsg.CreateTopicsRequest) kmsg.Response {
		topic := request.Topics[0]
		if len(topic.Configs) == 1 && topic.Configs[0].Name == "cleanup.policy" && topic.ReplicationFactor == -1 && topic.Topic != "forbidden" {
			return nil
		}
		return &kmsg.CreateTopicsResponse{Version: request.Version, Topics: []kmsg.CreateTopicsResponseTopic{
			{Topic: topic.Topic, ErrorCode: kerr.PolicyViolation.Code, ErrorMessage: new("ask the platform team")},
		}}
	})
	s.serve("--topic", "capped")
	if s.kafka.TopicInfo("capped") == nil || s.kafka.TopicInfo("capped.dead") == nil {
		t.Error("a topic is missing")
	}
	s.run("serve", "--topic", "forbidden", "--http", "127.0.0.1:0", "--connect-timeout", "0s").want(t, 1, "ask the platform team")
}

// brokenBroker accepts connections, and either hangs up or never answers.
func brokenBroker(t *testing.T, hangUp bool) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	rig.Check(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			if hangUp {
				_ = conn.Close()
			} else {
				defer conn.Close()
			}
		}
	}()
	return listener.Addr().String()
}

func TestOneGoodBrokerIsEnough(t *testing.T) {
	s := newSite(t)
	var askedForAll atomic.Bool
	intercept(s, kmsg.Metadata, func(request *kmsg.MetadataRequest) kmsg.Response {
		if request.Topics == nil {
			askedForAll.Store(true)
		}
		return nil
	})
	hangsUp := brokenBroker(t, true)
	s.brokers = strings.Join([]string{hangsUp, rig.FreeAddress(t), brokenBroker(t, false), s.brokers}, ",")
	s.serve("--connect-timeout", "0s")
	s.run("load", "--network", "net", "--wait", writeFile(t, "roads.csv", "from,to,cost", "a,b,2")).want(t, 0)
	if askedForAll.Load() {
		t.Error("the metadata of all topics was asked for")
	}
	s.run("send", "--brokers", hangsUp, writeFile(t, "e.jsonl", `{"network":"net","type":"network.delete"}`)).want(t, 1, "hung up")
}

func TestNoTopicIsMadeByAccident(t *testing.T) {
	s := newSite(t)
	roads := writeFile(t, "roads.csv", "from,to,cost", "a,b,2")
	load := func(args ...string) outcome {
		return s.run(append([]string{"load", "--network", "net", roads}, args...)...)
	}
	rig.Check(t, s.kafka.DeleteTopic(kafka.DefaultTopic))
	load().want(t, 0, `no daemon reads topic "reopt.events"`) // a first use may create the default topic
	d := s.serve("--group", "unusual")
	if o := load("--wait").want(t, 0); strings.Contains(o.stderr+load().stderr, "no daemon") {
		t.Errorf("a warning while a daemon runs: %s", o.stderr)
	}
	load("--topic", "typo").want(t, 1, `no topic "typo" (daemons read reopt.events)`, "--create-topic")
	load("--topic", "other", "--create-topic", "--network", "new", "--wait", "--timeout", "1ms").want(t, 1, `no daemon reads topic "other"`)

	rig.Check(t, s.kafka.DeleteTopic(kafka.DefaultTopic))
	d.Await(t, `the consumer group is failing.*the topic does not exist`)
	load().want(t, 1, `no topic "reopt.events"`)
	d.Stop(t)
	s.run("serve", "--http", "127.0.0.1:0", "--connect-timeout", "0s").want(t, 1, "Redis holds networks from it", "--accept-new-topic")
	if s.kafka.TopicInfo("typo") != nil || s.kafka.TopicInfo(kafka.DefaultTopic) != nil {
		t.Error("a topic was created")
	}
}

func TestOAuthSessionsAreRenewed(t *testing.T) {
	s := newSite(t)
	var logins sync.Map
	intercept(s, kmsg.SASLHandshake, func(request *kmsg.SASLHandshakeRequest) kmsg.Response {
		return &kmsg.SASLHandshakeResponse{Version: request.Version, SupportedMechanisms: []string{"OAUTHBEARER"}}
	})
	intercept(s, kmsg.SASLAuthenticate, func(request *kmsg.SASLAuthenticateRequest) kmsg.Response {
		logins.Store(string(request.SASLAuthBytes), true)
		return &kmsg.SASLAuthenticateResponse{Version: request.Version, SessionLifetimeMillis: 2000}
	})
	awaitLogin := func(want string) {
		rig.Eventually(t, func() error {
			if _, ok := logins.Load("n,,\x01auth=Bearer " + want + "\x01\x01"); !ok {
				return fmt.Errorf("no login with %q", want)
			}
			return nil
		})
	}
	file := writeFile(t, "token", "first-token")
	d := s.serve("--kafka-sasl", "oauthbearer", "--kafka-token-file", file)
	rig.Check(t, os.Rename(writeFile(t, "token", "second-token"), file))
	awaitLogin("second-token")
	s.send("net", chain...)
	if output := d.Output(); strings.Contains(output, "-token") || strings.Contains(output, "level=ERROR") {
		t.Error("a token or an error is in the log")
	}

	issuer := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if id, secret, _ := r.BasicAuth(); id != "app" || secret != "s3cret" || r.FormValue("scope") != "kafka" {
			http.Error(w, "unknown client", http.StatusUnauthorized)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprint(w, `{"access_token":"issued","token_type":"bearer","expires_in":600}`)
	}))
	defer issuer.Close()
	send := func(secret string) outcome {
		return s.run("send", writeFile(t, "e.jsonl", `{"network":"net","type":"tree.root","tree":"t","root":2}`),
			"--kafka-sasl", "oauthbearer", "--kafka-oauth-url", issuer.URL, "--kafka-oauth-scope", "kafka", "--kafka-oauth-extension", "pool=p1",
			"--kafka-user", "app", "--kafka-password-file", writeFile(t, "secret", secret))
	}
	send("s3cret").want(t, 0)
	awaitLogin("issued\x01pool=p1")
	send("wrong").want(t, 1, "--kafka-oauth-url", "unknown client")
}

// awaitLetters waits until the dead-letter topic has each of the values.
func (s *site) awaitLetters(values ...string) {
	s.t.Helper()
	reader, seen := s.log.NewReader(kafka.DefaultTopic+".dead", 0, 0, kafka.Mark{}), map[string]bool{}
	rig.Eventually(s.t, func() error {
		fetched, err := reader.Read(s.t.Context())
		for _, record := range fetched.Records {
			seen[string(record.Value)] = true
		}
		for _, value := range values {
			if !seen[value] {
				return fmt.Errorf("%q is no dead letter: %w", value, err)
			}
		}
		return nil
	})
}

func (s *site) awaitGroupOffset(want int64) {
	s.t.Helper()
	request, client := kmsg.NewPtrOffsetFetchRequest(), s.foreign()
	request.Group, request.Topics = "reoptd", []kmsg.OffsetFetchRequestTopic{{Topic: kafka.DefaultTopic, Partitions: []int32{0}}}
	rig.Eventually(s.t, func() error {
		response, err := request.RequestWith(s.t.Context(), client)
		if err == nil && (len(response.Topics) == 0 || response.Topics[0].Partitions[0].Offset != want) {
			err = fmt.Errorf("the group's offsets are %+v, want %d", response.Topics, want)
		}
		return err
	})
}

func TestDeadLettersOutlastTheirTopicsOutage(t *testing.T) {
	s := newSite(t)
	outage := s.kafka.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Produce}, Topic: kafka.DefaultTopic + ".dead", Err: kerr.TopicAuthorizationFailed, Count: -1})
	d := s.serve()
	s.send("net", chain...)
	expired := rig.Produce(t, s.log, 0, "net", "expired")
	rig.Produce(t, s.log, 0, "net", "first")
	last := s.send("net", `"type":"arc.cost","from":1,"to":2,"cost":5`)
	s.awaitGroupOffset(last + 1)
	awaitMetric(t, d, "reopt_consumer_lag", 0)
	d.Stop(t)

	// First only the data folder knows of the letters, and then only Redis.
	s.redis.Do(t, "FLUSHALL")
	s.truncate(expired + 1)
	d = s.serve()
	s.awaitGroupOffset(rig.Produce(t, s.log, 0, "", "second") + 1)
	awaitMetric(t, d, "reopt_dead_letters_waiting", 3)
	s.awaitSnapshots("net", 1)
	d.Stop(t)
	s.data = t.TempDir()
	d = s.serve()
	outage.Remove()
	s.awaitLetters("first", "second")
	awaitMetric(t, d, `reopt_dead_letters_total{result="dropped"}`, 1)
	d.Stop(t)
	if left := s.redis.Admin.SMembers(t.Context(), "reopt:letters:{reopt.events/0}").Val(); len(left) > 0 {
		t.Errorf("letters that were sent are still listed: %v", left)
	}
}
