package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/internal/testkit/dataset"
	"github.com/reoptd/reoptd/internal/testkit/rig"
)

// quickKafka shortens the waits that the tests would otherwise sit out.
var quickKafka = []string{
	"group.initial.rebalance.delay.ms=0", "group.min.session.timeout.ms=1000", "broker.session.timeout.ms=5000", "broker.heartbeat.interval.ms=500",
	"offsets.topic.num.partitions=2", "transaction.state.log.num.partitions=1", "log.retention.check.interval.ms=500", "log.initial.task.delay.ms=0",
}

func startApache(t *testing.T, release string, nodes int, settings ...string) *rig.Apache {
	rig.Interop(t)
	t.Parallel()
	return rig.StartApache(t, rig.ApacheOptions{Release: release, Nodes: nodes, Settings: append(settings, quickKafka...)})
}

// onApache gives a site a new topic on a cluster that no other is using.
func onApache(t *testing.T, apache *rig.Apache, redis rig.RedisProgram, partitions int32) *site {
	s := &site{t: t, redis: redis.Start(t), data: t.TempDir(), brokers: apache.Brokers(), log: apache.Client}
	s.useRedis(s.redis.URL())
	_, err := apache.Admin.DeleteTopics(t.Context(), kafka.DefaultTopic, kafka.DefaultTopic+".dead")
	rig.Check(t, err)
	rig.Eventually(t, func() error {
		_, err := apache.Admin.CreateTopic(t.Context(), partitions, int16(len(apache.Nodes)), nil, kafka.DefaultTopic)
		return err
	})
	apache.Partition(t, partitions-1)
	apache.AwaitHealthy(t)
	s.log = rig.DialKafka(t, kafka.Config{Brokers: strings.Split(s.brokers, ",")})
	return s
}

func TestInteropKafkaAlone(t *testing.T) {
	rig.Interop(t)
	t.Parallel()
	for _, release := range []string{rig.Kafka4, rig.Kafka3} {
		t.Run(release, func(t *testing.T) {
			apache := startApache(t, release, 1)
			for _, row := range []struct {
				name       string
				partitions int32
				check      func(*site)
			}{
				{"codecs", 1, checkCodecsAndTransactions},
				{"truncated log", 1, checkTruncatedLog},
				{"new topic", 1, checkTopicIsCreatedAgain},
				{"rebalances", 4, checkPartitionsSpread},
				{"paused owner", 1, checkPausedOwnerIsFenced},
				{"retention", 1, func(s *site) { checkRetention(s, apache) }},
				{"quota", 1, func(s *site) { checkQuota(s, apache) }},
				{"producers", 7, func(s *site) { checkProducers(s, apache) }},
				{"restart", 1, func(s *site) { checkBrokerRestart(s, apache) }},
			} {
				t.Run(row.name, func(t *testing.T) { row.check(onApache(t, apache, rig.RedisServer(t), row.partitions)) })
			}
		})
	}
}

// checkRetention has Kafka delete all that the snapshots cover.
func checkRetention(s *site, apache *rig.Apache) {
	t := s.t
	d := s.serve()
	w := s.newWorkload("net", 0).advance(30).settle()
	d.Stop(t)
	retain := func(milliseconds string) {
		_, err := apache.Admin.AlterTopicConfigs(t.Context(), []kadm.AlterConfig{{Name: "retention.ms", Value: &milliseconds}}, kafka.DefaultTopic)
		rig.Check(t, err)
	}
	retain("1")
	rig.Eventually(t, func() error {
		if first, end, err := s.log.Bounds(t.Context(), kafka.DefaultTopic, 0); err != nil || first < end {
			return fmt.Errorf("the log holds the offsets from %d to %d: %w", first, end, err)
		}
		return nil
	})
	retain("-1")
	s.redis.Do(t, "FLUSHALL")
	s.serve()
	w.advance(30).settle()
}

func checkQuota(s *site, apache *rig.Apache) {
	t := s.t
	setQuota := func(op kadm.AlterClientQuotaOp) {
		op.Key = "consumer_byte_rate"
		_, err := apache.Admin.AlterClientQuotas(t.Context(), []kadm.AlterClientQuotaEntry{{Entity: kadm.ClientQuotaEntity{{Type: "client-id"}}, Ops: []kadm.AlterClientQuotaOp{op}}})
		rig.Check(t, err)
	}
	d := s.serve()
	setQuota(kadm.AlterClientQuotaOp{Value: 1500})
	w := s.newWorkload("net", 0)
	rig.Eventually(t, func() error {
		w.advance(5)
		if !strings.Contains(d.Output(), "quota is holding the daemon back") {
			return fmt.Errorf("no throttle after %d events", len(w.offsets))
		}
		return nil
	})
	if _, err := d.Get("/readyz"); err != nil {
		t.Errorf("a throttled daemon is not ready: %v", err)
	}
	setQuota(kadm.AlterClientQuotaOp{Remove: true})
	w.advance(5).settle()
}

func checkBrokerRestart(s *site, apache *rig.Apache) {
	d := s.serve()
	w := s.newWorkload("net", 0).advance(20).settle()
	apache.Nodes[0].Restart()
	apache.AwaitHealthy(s.t)
	w.advance(20).settle()
	d.AwaitReady(s.t)
}

// checkProducers has each network's events come from four clients in turn, so all must
// choose the same partition.
func checkProducers(s *site, apache *rig.Apache) {
	t, folder, classes := s.t, filepath.Join("testdata", "producers"), s.t.TempDir()
	execute(t, exec.Command(rig.Tool(t, "javac"), "-Xlint:all,-path", "-Werror", "-cp", apache.ClassPath, "-d", classes, filepath.Join(folder, "Produce.java")), "").want(t, 0)
	kafkajs := exec.Command(rig.Tool(t, "node"), filepath.Join(folder, "produce.cjs"), s.brokers)
	kafkajs.Env = rig.Environment("NODE_PATH=" + rig.Fetched(t, "node/node_modules"))
	var clients []func(key, value string) int64
	for _, cmd := range []*exec.Cmd{
		exec.Command(rig.Tool(t, "java"), "-XX:TieredStopAtLevel=1", "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn", "-cp", apache.ClassPath+":"+classes, "Produce", s.brokers),
		exec.Command(rig.Python(t), filepath.Join(folder, "produce.py"), s.brokers),
		kafkajs,
	} {
		input, err := cmd.StdinPipe()
		rig.Check(t, err)
		process, line := rig.Start(t, cmd), 0
		clients = append(clients, func(key, value string) int64 {
			_, err := fmt.Fprintln(input, key, value)
			rig.Check(t, err)
			offset, _ := strconv.ParseInt(process.Await(t, fmt.Sprintf(`sent %d \d+ (\d+)\n`, line))[1], 10, 64)
			line++
			return offset
		})
	}
	s.serve()
	for _, name := range []string{"city", "fleet-7", "N.Y", "a", "backbone_2031"} {
		w := s.newWorkload(name, 0)
		for _, send := range clients {
			w.produce = func(values []string) (offsets []int64) {
				for _, value := range values {
					offsets = append(offsets, send(name, value))
				}
				return offsets
			}
			w.advance(3).settle()
		}
		s.run("send", "--network", name, "--wait", writeFile(t, "event.jsonl", `{"type":"tree.delete","tree":"t"}`)).want(t, 0)
	}
}

func TestInteropThreeBrokers(t *testing.T) {
	apache := startApache(t, rig.Kafka4, 3)
	for name, redis := range map[string]rig.RedisProgram{"Redis": rig.RedisServer(t), "Valkey": rig.Valkey(t)} {
		t.Run("roads to "+name, func(t *testing.T) { checkRoadsUnderFaults(onApache(t, apache, redis, 1), apache) })
	}
	t.Run("mixed faults", func(t *testing.T) {
		s := onApache(t, apache, rig.Valkey(t), 1)
		s.injectFaults(scaled(12, 400),
			fault{"a leader election", 4, func(*faultRun) { apache.MoveLeader(t, 0) }},
			fault{"the leading broker killed", 1, func(r *faultRun) {
				leader := apache.Nodes[apache.Partition(t, 0).Leader]
				leader.Kill()
				r.advance(5)
				leader.Restart()
				apache.AwaitHealthy(t)
			}})
	})
}

// checkRoadsUnderFaults streams changes to real road networks while the daemon and the
// leading broker are killed.
func checkRoadsUnderFaults(s *site, apache *rig.Apache) {
	t := s.t
	files := map[string][]string{"sydney": {dataset.Path(t, "tntp", "Sydney_net.tntp"), dataset.Path(t, "tntp", "Sydney_node.tntp")}}
	if *soak {
		files["ny"] = []string{dataset.Path(t, "roads", "NY.gr.gz")}
	}
	d := s.serve()
	for name, paths := range files {
		s.run(append([]string{"load", "--wait", "--root", "5000", "--network", name}, paths...)...).want(t, 0)
		stream := rig.Start(t, s.command("simulate", "--network", name, "--rate", "200", "--count", "2000", "--wait"))
		before, _ := s.store.Info(t.Context(), name)
		s.await(name, before.Offset+100)
		leader := apache.Nodes[apache.Partition(t, 0).Leader]
		leader.Restart()
		d.Kill()
		d = s.start()
		if state := stream.Wait(); !state.Success() {
			t.Fatalf("the stream ended with %v:\n%s", state, stream.Output())
		}
		s.run("verify", "--network", name).want(t, 0, "ok    "+name+" tree")
		apache.AwaitHealthy(t)
	}
}

func TestInteropTLSAndSCRAMAndACLs(t *testing.T) {
	rig.Interop(t)
	const password = "s3cret-phrase"
	_, certFile, keyFile := loopbackCertificate(t)
	var keystore []string
	for _, file := range []string{keyFile, certFile} {
		text, err := os.ReadFile(file)
		rig.Check(t, err)
		keystore = append(keystore, string(text))
	}
	apache := startApache(t, rig.Kafka4, 1, "ssl.keystore.type=PEM", "ssl.keystore.location="+writeFile(t, "keystore.pem", keystore...),
		"sasl.enabled.mechanisms=SCRAM-SHA-512", "connections.max.reauth.ms=2000",
		"listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config=org.apache.kafka.common.security.scram.ScramLoginModule required;",
		"authorizer.class.name=org.apache.kafka.metadata.authorizer.StandardAuthorizer", "super.users=User:ANONYMOUS")
	s := onApache(t, apache, rig.RedisServer(t), 1)
	_, err := apache.Admin.AlterUserSCRAMs(t.Context(), nil, []kadm.UpsertSCRAM{{User: "reoptd", Mechanism: kadm.ScramSha512, Iterations: 4096, Password: password}})
	rig.Check(t, err)
	login := func(password string) []string {
		return []string{"--brokers", apache.Nodes[0].Secure, "--kafka-ca", certFile, "--kafka-sasl", "scram-sha-512", "--kafka-user", "reoptd",
			"--kafka-password-file", writeFile(t, "password", password), "--http", rig.FreeAddress(t), "--connect-timeout", "3s"}
	}
	execute(t, s.serveCommand(login("wrong")...), "").want(t, 1, "password")
	execute(t, s.serveCommand(login(password)...), "").want(t, 1, "TOPIC_AUTHORIZATION_FAILED")

	// These are the rights that the manual names.
	rights := func(operations ...kadm.ACLOperation) *kadm.ACLBuilder {
		return kadm.NewACLs().Allow("User:reoptd").AllowHosts("*").ResourcePatternType(kadm.ACLPatternLiteral).Operations(operations...)
	}
	grant := func(acls *kadm.ACLBuilder) {
		_, err := apache.Admin.CreateACLs(t.Context(), acls)
		rig.Check(t, err)
	}
	grant(rights(kadm.OpRead).Topics(kafka.DefaultTopic).Groups("reoptd"))
	d := s.serve(login(password)...)
	w := s.newWorkload("net", 0).advance(20).settle()

	s.send("other", `"type":"nonsense"`)
	d.Await(t, "dead.*TOPIC_AUTHORIZATION_FAILED")
	grant(rights(kadm.OpWrite, kadm.OpCreate).Topics(kafka.DefaultTopic + ".dead"))
	rig.Eventually(t, func() error {
		if _, end, err := s.log.Bounds(t.Context(), kafka.DefaultTopic+".dead", 0); err != nil || end == 0 {
			return fmt.Errorf("no dead letter has come: %w", err)
		}
		return nil
	})

	_, err = apache.Admin.DeleteACLs(t.Context(), rights(kadm.OpRead).Topics(kafka.DefaultTopic))
	rig.Check(t, err)
	rig.Eventually(t, func() error {
		w.advance(1)
		if body, _ := d.Get("/readyz"); !strings.Contains(body, "AUTHORIZATION_FAILED") {
			return fmt.Errorf("without its right to read, the daemon says %q", body)
		}
		return nil
	})
	grant(rights(kadm.OpRead).Topics(kafka.DefaultTopic))
	// This outlasts two sessions.
	for range 5 {
		w.advance(3).settle()
		time.Sleep(time.Second)
	}
	d.AwaitReady(t)
}
