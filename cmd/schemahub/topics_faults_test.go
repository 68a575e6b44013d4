//go:build unix

package main

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"math/big"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
	"github.com/twmb/franz-go/pkg/sasl/plain"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/servertest"
	"github.com/schemahub/schemahub/gitstore/gittest"
)

// selfSigned returns a certificate for loopback that serves as authority, server and client.
func selfSigned(t *testing.T) (certificate, key []byte) {
	private := gittest.Must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))(t)
	template := &x509.Certificate{
		SerialNumber: big.NewInt(1), NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: true, BasicConstraintsValid: true,
	}
	signed := gittest.Must(x509.CreateCertificate(rand.Reader, template, template, &private.PublicKey, private))(t)
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed}),
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: gittest.Must(x509.MarshalPKCS8PrivateKey(private))(t)})
}

func TestLoggingInToKafka(t *testing.T) {
	t.Parallel()
	const password = `hunter2 = \#`
	certificate, key := selfSigned(t)
	trusted := x509.NewCertPool()
	trusted.AppendCertsFromPEM(certificate)
	both := &tls.Config{
		Certificates: []tls.Certificate{gittest.Must(tls.X509KeyPair(certificate, key))(t)}, RootCAs: trusted, ClientCAs: trusted, ClientAuth: tls.RequireAndVerifyClientCert,
	}
	_, broker := startFakeKafka(t, kfake.NumBrokers(1), kfake.SeedTopics(1, "orders"), kfake.TLS(both), kfake.EnableSASL(),
		kfake.Superuser("PLAIN", "ann", password), kfake.Superuser("SCRAM-SHA-256", "ann", password), kfake.Superuser("SCRAM-SHA-512", "ann", password))
	producer := kafkaClient(t, broker, kgo.DialTLSConfig(both), kgo.SASL(plain.Auth{User: "ann", Pass: password}.AsMechanism()))
	gittest.Must(producer.ProduceSync(t.Context(), keyed("a", "{}")).First())(t)
	repo := shopWithTopics(t)
	repo.Write("certificate.pem", string(certificate))
	repo.Write("key.pem", string(key))
	const good = "# Staging\nsecurity.protocol=SASL_SSL\nssl.ca.location=certificate.pem\nssl.certificate.location=certificate.pem\nssl.key.location = key.pem\n" +
		"sasl.mechanisms=PLAIN\nsasl.username=ann\nsasl.password=" + password + "\n"
	without := func(text string) string { return strings.Replace(good, text, "#"+text, 1) }
	for name, c := range map[string]struct {
		settings, says string
		status         int
	}{
		"PLAIN":                     {settings: good, says: "1 valid"},
		"SCRAM with SHA-256":        {settings: strings.Replace(good, "PLAIN", "SCRAM-SHA-256", 1), says: "1 valid"},
		"SCRAM with SHA-512":        {settings: strings.Replace(good, "PLAIN", "SCRAM-SHA-512", 1), says: "1 valid"},
		"as Notepad saves it":       {settings: "\uFEFF" + strings.ReplaceAll(good, "\n", "\r\n") + "linger.ms=5", says: "no effect: linger.ms"},
		"as Java has it":            {settings: without("sasl.password") + "sasl.jaas.config=a.PlainLoginModule required \\\n username='ann' password='" + password + "';", says: "1 valid"},
		"with no verification":      {settings: without("ssl.ca") + "enable.ssl.certificate.verification=false", says: "1 valid"},
		"with no check of the host": {settings: without("ssl.ca") + "ssl.endpoint.identification.algorithm=none", status: 2, says: "unknown authority"},
		"a wrong password":          {settings: good + "sasl.password=hunter2?", status: 2, says: "sasl.password"},
		"an unknown authority":      {settings: without("ssl.ca"), status: 2, says: "unknown authority"},
		"no certificate":            {settings: without("ssl.certificate"), status: 2, says: "matching pair"},
		"no TLS":                    {settings: "", status: 2, says: "TLS"},
		"a password on its own":     {settings: good + "hunter2==", status: 2, says: "line 9 is not"},
		"Kerberos":                  {settings: without("sasl.mechanisms"), status: 2, says: "Kerberos"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			repo.Write(name, c.settings)
			result := schemahub(t, repo, "audit", "events", "--kafka-config", name, topicURL(broker, "orders")).want(t, c.status, c.says)
			if strings.Contains(result.stdout+result.stderr, "hunter2") {
				t.Errorf("the password shows: %+v", result)
			}
		})
	}
}

func TestABrokerThatIsGone(t *testing.T) {
	t.Parallel()
	repo := shopWithTopics(t)
	for _, command := range []string{"validate", "audit events", "check --replay", "audit events --follow --addr 127.0.0.1:0"} {
		schemahub(t, repo, append(strings.Fields(command), topicURL(servertest.FreeAddress(t), "orders"))...).want(t, 2, "refused")
	}
	if result := schemahub(t, repo, "audit", "events", "kafka://ann:hunter2@127.0.0.1:1/orders").want(t, 2, "--kafka-config"); strings.Contains(result.stderr, "hunter2") {
		t.Errorf("the password shows: %+v", result)
	}

	cluster, broker := startFakeKafka(t, kfake.NumBrokers(1), kfake.SeedTopics(1, "orders", "later"))
	produce(t, broker, keyed("a", "{}"), recordOf("later", "{}"))
	later := cluster.TopicInfo("later").TopicID
	cluster.ControlKey(kmsg.Fetch.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
		cluster.KeepControl()
		for _, topic := range request.(*kmsg.FetchRequest).Topics {
			if topic.TopicID == later {
				return nil, net.ErrClosed, true
			}
		}
		return nil, nil, false
	})
	schemahub(t, repo, "audit", "events", topicURL(broker, "orders"), topicURL(broker, "later")).want(t, 2, "1 event: 1 valid", "/later: ")
}
