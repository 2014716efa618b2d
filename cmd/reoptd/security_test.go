package main

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/reoptd/reoptd/internal/testkit/dataset"
	"github.com/reoptd/reoptd/internal/testkit/rig"
)

// loopbackCertificate is self-signed, and so its own authority.
func loopbackCertificate(t *testing.T) (certificate tls.Certificate, certFile, keyFile string) {
	server := httptest.NewTLSServer(nil)
	server.Close()
	certificate = server.TLS.Certificates[0]
	key, err := x509.MarshalPKCS8PrivateKey(certificate.PrivateKey)
	rig.Check(t, err)
	encode := func(kind string, data []byte) string {
		return writeFile(t, "file.pem", string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: data})))
	}
	return certificate, encode("CERTIFICATE", certificate.Certificate[0]), encode("PRIVATE KEY", key)
}

// documentedUser is a user's line of redis.conf, as the manual gives it.
func documentedUser(t *testing.T, name, password string) string {
	page, err := os.ReadFile(filepath.Join(dataset.ModuleRoot(), "docs", "operations.md"))
	rig.Check(t, err)
	line := regexp.MustCompile(`(?m)^ACL SETUSER (` + name + ` .*)$`).FindSubmatch(page)
	if line == nil {
		t.Fatalf("the manual has no user %s", name)
	}
	return "user " + strings.Replace(string(line[1]), "PASSWORD", password, 1)
}

func TestTLSAndPasswords(t *testing.T) {
	t.Parallel()
	const secret = "s3cret-phrase"
	certificate, certFile, keyFile := loopbackCertificate(t)
	mechanisms := []string{"plain", "scram-sha-256", "scram-sha-512"}
	options := []kfake.Opt{kfake.TLS(&tls.Config{Certificates: []tls.Certificate{certificate}}), kfake.EnableSASL()}
	for _, mechanism := range mechanisms {
		options = append(options, kfake.Superuser(strings.ToUpper(mechanism), "reoptd", secret))
	}
	secured := rig.FreeAddress(t)
	rig.StartRedis(t, "tls-port "+rig.Port(secured), "tls-cert-file "+certFile, "tls-key-file "+keyFile, "tls-ca-cert-file "+certFile,
		"tls-auth-clients no", "user default off", documentedUser(t, "reoptd", secret), documentedUser(t, "reader", secret))
	brokers, passwordFile := rig.StartKafka(t, options...).Brokers(), writeFile(t, "password", secret)

	var all strings.Builder
	as := func(user, mechanism, password string, args ...string) []string {
		return append(args, "--brokers", brokers, "--kafka-ca", certFile, "--kafka-sasl", mechanism, "--kafka-user", "reoptd",
			"--kafka-password-file", passwordFile, "--redis", "rediss://"+user+":"+password+"@"+secured, "--redis-ca", certFile)
	}
	run := func(stdin string, args ...string) outcome {
		o := execute(t, command(args...), stdin)
		all.WriteString(o.stdout + o.stderr)
		return o
	}
	serve := command(as("reoptd", mechanisms[0], "", "serve", "--log-level", "debug")...)
	serve.Env = append(serve.Env, "REOPTD_REDIS_PASSWORD="+secret)
	d := rig.StartDaemon(t, serve).AwaitReady(t)

	events := "{" + strings.Join(append(chain, `"type":"layout.create","layout":"l"`, `"type":"node.remove","node":1`), "}\n{") + "}\n"
	run(events, as("reader", mechanisms[1], secret, "send", "--network", "net", "--wait")...).want(t, 1, "is the root")
	run("", as("reader", mechanisms[2], secret, "verify")...).want(t, 0, "ok    net tree t")
	run("", "path", "3", "--network", "net", "--redis", "rediss://reader:"+secret+"@"+secured, "--redis-ca", certFile).want(t, 0, "1 2 3")
	write := []string{"--tls", "--cacert", certFile, "-p", rig.Port(secured), "--user", "reader", "--pass", secret, "DEL", "reopt:{net}"}
	wantPhrases(t, execute(t, exec.Command(rig.Tool(t, "redis-cli"), write...), "").stdout, "NOPERM")

	run("", as("reader", mechanisms[0], secret+"x", "show")...).want(t, 1, secured, "check the user and the password")
	run("", "show", "--redis", "rediss://reader:"+secret+"@"+secured).want(t, 1, "--redis-ca")
	run("", "show", "--redis", "redis://reader:"+secret+"%@"+secured).want(t, 2, "percent-encode")
	d.Stop(t)
	all.WriteString(d.Output())
	if strings.Contains(all.String(), secret) || strings.Contains(d.Output(), "level=ERROR") {
		t.Errorf("the password or an error is in the output:\n%s", &all)
	}
}
