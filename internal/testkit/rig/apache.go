package rig

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/reoptd/reoptd/events/kafka"
)

// The releases of Apache Kafka that "make interop" fetches, as patterns.
const (
	Kafka4 = "4.*"
	Kafka3 = "3.*"
)

// An Apache is a cluster of Apache Kafka in KRaft mode. Each node is both a broker
// and a controller.
type Apache struct {
	Nodes  []*ApacheNode
	Client *kafka.Client
	Admin  *kadm.Client
	// ClassPath has Kafka's jars, among them the Java client.
	ClassPath string
}

// An ApacheNode is one Java process.
type ApacheNode struct {
	*Process
	// Address is the plain listener. Secure is one for SASL over TLS, which is open only
	// if the settings give it a key.
	Address, Secure string

	// owner started the cluster, which outlives the subtests that restart its nodes.
	owner              T
	controller, config string
	java               []string
}

// ApacheOptions describe a cluster.
type ApacheOptions struct {
	Release string
	Nodes   int
	// Settings are further lines of server.properties.
	Settings []string
	// Stock runs Java as Kafka's own scripts do. Otherwise it starts sooner and runs slower.
	Stock bool
}

// StartApache starts a cluster, and waits until all its brokers answer.
func StartApache(t T, options ApacheOptions) *Apache {
	t.Helper()
	a := &Apache{ClassPath: filepath.Join(Fetched(t, "kafka/"+options.Release), "*")}
	java := []string{"-cp", a.ClassPath, "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn"}
	if options.Stock {
		java = append(java, "-Xms1g", "-Xmx1g", "-XX:+UseG1GC", "-XX:MaxGCPauseMillis=20")
	} else {
		java = append(java, "-Xmx512m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC")
	}
	var voters []string
	for id := range options.Nodes {
		node := &ApacheNode{owner: t, Address: FreeAddress(t), Secure: FreeAddress(t), controller: FreeAddress(t), java: java}
		a.Nodes, voters = append(a.Nodes, node), append(voters, fmt.Sprintf("%d@%s", id, node.controller))
	}
	for id, node := range a.Nodes {
		node.format(t, id, voters, options.Settings)
		node.Restart()
	}
	seeds := strings.Split(a.Brokers(), ",")
	admin, err := kgo.NewClient(kgo.SeedBrokers(seeds...), kgo.MetadataMinAge(50*time.Millisecond))
	Check(t, err)
	t.Cleanup(admin.Close)
	a.Client, a.Admin = DialKafka(t, kafka.Config{Brokers: seeds}), kadm.NewClient(admin)
	a.AwaitHealthy(t)
	return a
}

func (n *ApacheNode) format(t T, id int, voters, settings []string) {
	dir, listeners := t.TempDir(), "PLAINTEXT://"+n.Address
	if strings.Contains(strings.Join(settings, "\n"), "ssl.keystore") {
		listeners += ",SASL_SSL://" + n.Secure
	}
	n.config = filepath.Join(dir, "server.properties")
	Check(t, os.WriteFile(n.config, fmt.Appendf(nil, `process.roles=broker,controller
node.id=%d
controller.quorum.voters=%s
controller.listener.names=CONTROLLER
listeners=%s,CONTROLLER://%s
advertised.listeners=%[3]s
listener.security.protocol.map=CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,SASL_SSL:SASL_SSL
log.dirs=%[5]s/logs
offsets.topic.replication.factor=%[6]d
transaction.state.log.replication.factor=%[6]d
transaction.state.log.min.isr=1
%[7]s
`, id, strings.Join(voters, ","), listeners, n.controller, dir, len(voters), strings.Join(settings, "\n")), 0o600))
	output, err := n.command(t, "kafka.tools.StorageTool", "format", "--cluster-id", "cmVvcHRkLXRlc3QtcmlnLg", "--config", n.config).CombinedOutput()
	if err != nil {
		t.Fatalf("formatting Kafka's storage: %v\n%s", err, output)
	}
}

func (n *ApacheNode) command(t T, args ...string) *exec.Cmd {
	return exec.Command(Tool(t, "java"), append(append([]string{}, n.java...), args...)...)
}

// Restart kills the node if it runs, and starts it on the data that it had.
func (n *ApacheNode) Restart() {
	if n.Process != nil {
		n.Kill()
	}
	n.Process = Start(n.owner, n.command(n.owner, "kafka.Kafka", n.config))
}

// Brokers is for --brokers.
func (a *Apache) Brokers() string {
	var addresses []string
	for _, node := range a.Nodes {
		addresses = append(addresses, node.Address)
	}
	return strings.Join(addresses, ",")
}

// AwaitHealthy waits until every broker answers and every replica is in sync.
func (a *Apache) AwaitHealthy(t T) {
	t.Helper()
	Eventually(t, func() error {
		ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
		defer cancel()
		metadata, err := a.Admin.Metadata(ctx)
		if err != nil || len(metadata.Brokers) < len(a.Nodes) {
			return fmt.Errorf("%d brokers are up: %w", len(metadata.Brokers), err)
		}
		versions, err := a.Admin.ApiVersions(ctx)
		for _, broker := range versions {
			if broker.Err != nil {
				err = broker.Err
			}
		}
		metadata.Topics.EachPartition(func(p kadm.PartitionDetail) {
			if p.Leader < 0 || len(p.ISR) < len(p.Replicas) {
				err = fmt.Errorf("partition %d of %s has the replicas %v in sync", p.Partition, p.Topic, p.ISR)
			}
		})
		return err
	})
}

// Partition describes a partition of the default topic.
func (a *Apache) Partition(t T, id int32) (detail kadm.PartitionDetail) {
	t.Helper()
	Eventually(t, func() error {
		metadata, err := a.Admin.Metadata(context.Background(), kafka.DefaultTopic)
		var known bool
		detail, known = metadata.Topics[kafka.DefaultTopic].Partitions[id]
		if !known || detail.Leader < 0 {
			return fmt.Errorf("partition %d has no leader: %w", id, err)
		}
		return nil
	})
	return detail
}

// MoveLeader has another replica elected as a partition's leader.
func (a *Apache) MoveLeader(t T, id int32) {
	t.Helper()
	ctx, before := context.Background(), a.Partition(t, id)
	var replicas []int32
	for i := range int32(len(a.Nodes)) {
		replicas = append(replicas, (before.Leader+1+i)%int32(len(a.Nodes)))
	}
	Eventually(t, func() error {
		if a.Partition(t, id).Leader == replicas[0] {
			return nil
		}
		_, err := a.Admin.AlterPartitionAssignments(ctx, kadm.AlterPartitionAssignmentsReq{kafka.DefaultTopic: {id: replicas}})
		if err == nil {
			_, err = a.Admin.ElectLeaders(ctx, kadm.ElectPreferredReplica, kadm.TopicsSet{kafka.DefaultTopic: {id: {}}})
		}
		return fmt.Errorf("the leader has not moved: %w", err)
	})
}
