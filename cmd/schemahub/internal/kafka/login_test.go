package kafka

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"math/big"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

// identity is a certificate with its key. Each can sign others.
type identity struct {
	certificate *x509.Certificate
	key         ed25519.PrivateKey
}

// issue makes a certificate for some addresses. With no issuer it signs itself.
func issue(t *testing.T, name string, issuer *identity, addresses ...net.IP) *identity {
	seed := sha256.Sum256([]byte(name))
	own := &identity{key: ed25519.NewKeyFromSeed(seed[:]), certificate: &x509.Certificate{
		SerialNumber: big.NewInt(1), Subject: pkix.Name{CommonName: name}, NotAfter: time.Now().Add(time.Hour),
		IPAddresses: addresses, IsCA: true, BasicConstraintsValid: true,
	}}
	if issuer == nil {
		issuer = own
	}
	signed := gittest.Must(x509.CreateCertificate(rand.Reader, own.certificate, issuer.certificate, own.key.Public(), issuer.key))(t)
	own.certificate = gittest.Must(x509.ParseCertificate(signed))(t)
	return own
}

func (i *identity) certificatePEM() string {
	return string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: i.certificate.Raw}))
}

func (i *identity) keyPEM(t *testing.T) string {
	return string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: gittest.Must(x509.MarshalPKCS8PrivateKey(i.key))(t)}))
}

// reach returns what comes of asking for orders with some properties.
func (b *broker) reach(t *testing.T, properties string) error {
	options := b.options()
	options.Properties = gittest.Must(ReadProperties(fileWith(t, properties)))(t)
	c := gittest.Must(options.connect(b.address))(t)
	defer c.close()
	_, err := c.plan(bounded(t), "orders")
	return err
}

func TestTLS(t *testing.T) {
	t.Parallel()
	root := issue(t, "root", nil)
	intermediate := issue(t, "intermediate", root)
	client := issue(t, "client", root)
	clients := x509.NewCertPool()
	clients.AddCert(root.certificate)
	serve := func(clientAuth tls.ClientAuthType, addresses ...net.IP) *broker {
		server := issue(t, "server", intermediate, addresses...)
		chain := tls.Certificate{Certificate: [][]byte{server.certificate.Raw, intermediate.certificate.Raw}, PrivateKey: server.key}
		return startBroker(t, kfake.TLS(&tls.Config{Certificates: []tls.Certificate{chain}, ClientCAs: clients, ClientAuth: clientAuth}))
	}
	loopback := net.IPv4(127, 0, 0, 1)
	sound := serve(tls.NoClientCert, loopback)
	misnamed := serve(tls.NoClientCert)
	mutual := serve(tls.RequireAndVerifyClientCert, loopback)

	const ssl = "security.protocol=ssl\n"
	const hostCheck = "ssl.endpoint.identification.algorithm="
	const verification = "enable.ssl.certificate.verification="
	rootFile := fileWith(t, root.certificatePEM())
	// A folder of authorities may hold other things too.
	wantError(t, os.Mkdir(filepath.Join(filepath.Dir(rootFile), "archive"), 0o700), "")
	trusting := ssl + "ssl.ca.location=" + rootFile + "\n"
	trustingOthers := ssl + "ssl.ca.location=" + fileWith(t, issue(t, "other", nil).certificatePEM()) + "\n"
	pair := "ssl.certificate.location=" + fileWith(t, client.certificatePEM()) + "\nssl.key.location=" + fileWith(t, client.keyPEM(t))

	for _, c := range []struct {
		name       string
		broker     *broker
		properties string
		refusal    string
	}{
		{name: "an authority in a file", broker: sound, properties: trusting},
		{name: "an authority in a folder", broker: sound, properties: ssl + "ssl.ca.location=" + filepath.Dir(rootFile)},
		{name: "an authority inline", broker: sound, properties: ssl + "ssl.ca.pem=" + strings.ReplaceAll(root.certificatePEM(), "\n", `\n`)},
		{name: "another authority", broker: sound, properties: trustingOthers, refusal: "unknown authority"},
		{name: "verification stated", broker: sound, properties: trustingOthers + verification + "true", refusal: "unknown authority"},
		{name: "no verification", broker: misnamed, properties: trustingOthers + verification + "False"},
		{name: "another host", broker: misnamed, properties: trusting, refusal: "IP SANs"},
		{name: "another host, with the check stated", broker: misnamed, properties: trusting + hostCheck + "HTTPS", refusal: "IP SANs"},
		{name: "no check of the host", broker: misnamed, properties: trusting + hostCheck + "None"},
		{name: "no check of the host, as Java says it", broker: misnamed, properties: trusting + hostCheck},
		{name: "only the authority is checked", broker: misnamed, properties: trustingOthers + hostCheck, refusal: "unknown authority"},
		{name: "a client's certificate", broker: mutual, properties: trusting + pair},
		{name: "no TLS", broker: sound, refusal: "TLS"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			wantError(t, c.broker.reach(t, c.properties), c.refusal)
		})
	}
}

func TestSASL(t *testing.T) {
	t.Parallel()
	// Each user has one mechanism, so that no other can stand in for it.
	b := startBroker(t, kfake.EnableSASL(), kfake.Superuser("PLAIN", "ann", secret),
		kfake.Superuser("SCRAM-SHA-256", "bob", secret), kfake.Superuser("SCRAM-SHA-512", "cyd", secret))
	for _, c := range []struct{ name, mechanism, user, password, refusal string }{
		{name: "PLAIN", mechanism: "PLAIN", user: "ann", password: secret},
		{name: "SCRAM with SHA-256", mechanism: "SCRAM-SHA-256", user: "bob", password: secret},
		{name: "SCRAM with SHA-512", mechanism: "scram-sha-512", user: "cyd", password: secret},
		{name: "a wrong password", mechanism: "PLAIN", user: "ann", password: secret + "?", refusal: "sasl.password"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			const form = "security.protocol=sasl_plaintext\nsasl.mechanisms=%s\nsasl.username=%s\nsasl.password=%s"
			err := b.reach(t, fmt.Sprintf(form, c.mechanism, c.user, c.password))
			wantError(t, err, c.refusal)
			wantNoSecret(t, err)
		})
	}
}
