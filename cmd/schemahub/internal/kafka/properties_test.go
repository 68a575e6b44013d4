package kafka

import (
	"errors"
	"io/fs"
	"path/filepath"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"golang.org/x/text/encoding/unicode"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

func TestLinesOfAPropertiesFile(t *testing.T) {
	inUTF16 := gittest.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("a.b=é\r\n"))(t)
	for _, c := range []struct {
		name, content string
		want          settings
		refusal       string
	}{
		{name: "nothing", want: settings{}},
		{name: "comments and blank lines", content: "# a.b=1\n\n  ! a.c=2\na.d=3 # 4", want: settings{"a.d": "3 # 4"}},
		{name: "spaces around", content: "  a.b = one = two  \n", want: settings{"a.b": "one = two"}},
		{name: "every end of line", content: "a.b=1\r\na.c=2\ra.d=3\n", want: settings{"a.b": "1", "a.c": "2", "a.d": "3"}},
		{name: "the last of two", content: "a.b=1\na.b=", want: settings{"a.b": ""}},
		{name: "a key of one word", content: "debug=all", want: settings{"debug": "all"}},
		{name: "a byte order mark", content: "\uFEFFa.b=1", want: settings{"a.b": "1"}},
		{name: "UTF-16", content: inUTF16, want: settings{"a.b": "é"}},
		{name: "Latin-1", content: "a.b=\xe9", want: settings{"a.b": "\xe9"}},
		{name: "a password that ends in a backslash", content: "sasl.password=x\\\na.b=1", want: settings{"sasl.password": `x\`, "a.b": "1"}},
		{name: "continued JAAS", content: "sasl.jaas.config=x\\\n y\\\n z\na.b=1", want: settings{"sasl.jaas.config": "x y z", "a.b": "1"}},
		{name: "JAAS continued past the end", content: `sasl.jaas.config=x\`, want: settings{"sasl.jaas.config": `x\`}},
		{name: "no equals sign", content: "a.b=1\r\n" + secret + ".x", refusal: "line 2 is not of the form key=value"},
		{name: "a password on a line of its own", content: secret + "==", refusal: "line 1 is not"},
		{name: "a key store", content: "a.b=\x00" + secret, refusal: "it is not text"},
	} {
		t.Run(c.name, func(t *testing.T) {
			got, err := readSettings(fileWith(t, c.content))
			wantError(t, err, c.refusal)
			wantNoSecret(t, err)
			wantEqual(t, "the settings", got, c.want)
		})
	}
}

func TestProperties(t *testing.T) {
	const login = "security.protocol=sasl_plaintext\nsasl.mechanism=plain\n"
	for _, c := range []struct {
		name, content string
		want          Properties
	}{
		{name: "brokers", content: "bootstrap.servers=a:1, b:2", want: Properties{brokers: "a:1,b:2"}},
		{name: "brokers by their old key", content: "metadata.broker.list=a:1", want: Properties{brokers: "a:1"}},
		{name: "brokers by both keys", content: "bootstrap.servers=a:1\nmetadata.broker.list=b:2", want: Properties{brokers: "a:1"}},
		{name: "a client id", content: "client.id=audits", want: Properties{clientID: "audits"}},
		{name: "the shortest session", content: "session.timeout.ms=100", want: Properties{sessionTimeout: 100 * time.Millisecond}},
		{name: "unknown keys", content: "linger.ms=5\nacks=all", want: Properties{Ignored: []string{"acks", "linger.ms"}}},
		{
			name: "TLS and a login that the protocol does not ask for", content: "ssl.ca.location=x\nsasl.password=" + secret,
			want: Properties{Ignored: []string{"sasl.password", "ssl.ca.location"}},
		},
		{name: "the system's authorities", content: "security.protocol=SSL\nssl.ca.location=probe\nssl.endpoint.identification.algorithm="},
		{name: "a login", content: login + "sasl.username=ann\nsasl.password=x", want: Properties{password: "x"}},
		{name: "JAAS", content: login + `sasl.jaas.config=M required username="ann" password = "a\"b\\c";`, want: Properties{password: `a"b\c`}},
		{name: "single quotes", content: login + `sasl.jaas.config=M username='ann' password='a\\b';`, want: Properties{password: `a\\b`}},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := gittest.Must(ReadProperties(fileWith(t, c.content)))(t)
			// These are functions. The tests that connect hold them.
			got.options = nil
			wantEqual(t, "the properties", got, c.want)
		})
	}
}

func TestPropertiesThatAreRefused(t *testing.T) {
	const sasl = "security.protocol=sasl_plaintext\n"
	const ssl = "security.protocol=ssl\n"
	for _, c := range []struct{ name, content, refusal string }{
		{name: "a line with no key", content: secret, refusal: "line 1"},
		{name: "a short session", content: "session.timeout.ms=99", refusal: "at least 100"},
		{name: "a session that is no number", content: "session.timeout.ms=" + secret, refusal: "must be a number"},
		{name: "an unknown protocol", content: "security.protocol=" + secret, refusal: "security.protocol must be"},
		{name: "no mechanism", content: sasl + "sasl.username=ann\nsasl.password=" + secret, refusal: "sasl.mechanism must be"},
		{name: "Kerberos", content: sasl + "sasl.mechanism=GSSAPI", refusal: "Kerberos and OAuth are not supported"},
		{name: "no name", content: sasl + "sasl.mechanism=PLAIN\nsasl.password=" + secret, refusal: "needs both"},
		{name: "no password", content: sasl + "sasl.mechanism=PLAIN\nsasl.username=ann", refusal: "needs both"},
		{name: "a key store", content: ssl + "ssl.keystore.location=x", refusal: "export them as PEM"},
		{name: "a trust store", content: ssl + "ssl.truststore.location=x", refusal: "export them as PEM"},
		{name: "a missing authority", content: ssl + "ssl.ca.location=" + secret, refusal: "ssl.ca.location cannot be read"},
		{name: "a missing certificate", content: ssl + "ssl.certificate.location=" + secret, refusal: "ssl.certificate.location cannot be read"},
		{name: "a key pasted as a path", content: ssl + "ssl.key.location=" + secret, refusal: "ssl.key.location cannot be read"},
		{name: "an authority that is no PEM", content: ssl + "ssl.ca.pem=" + secret, refusal: "holds no certificate"},
		{name: "a key alone", content: ssl + "ssl.key.pem=" + secret, refusal: "matching pair"},
		{name: "a certificate alone", content: ssl + "ssl.certificate.pem=" + secret, refusal: "matching pair"},
		{name: "a key with a passphrase", content: ssl + "ssl.key.pem=BEGIN ENCRYPTED PRIVATE KEY " + secret, refusal: "has a passphrase"},
		{name: "a misspelt check of the host", content: ssl + "ssl.endpoint.identification.algorithm=htps", refusal: "must be https or none"},
	} {
		t.Run(c.name, func(t *testing.T) {
			file := fileWith(t, c.content)
			got, err := ReadProperties(file)
			wantError(t, err, "--kafka-config "+file)
			wantError(t, err, c.refusal)
			wantNoSecret(t, err)
			wantEqual(t, "the properties", got, Properties{})
		})
	}
}

func TestAMissingPropertiesFile(t *testing.T) {
	_, err := ReadProperties(filepath.Join(t.TempDir(), "missing"))
	if !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v", err)
	}
}

func TestPropertiesReachTheClient(t *testing.T) {
	b := startBroker(t)
	for _, c := range []struct{ name, content, clientID, rack string }{
		{name: "by default", clientID: "schemahub"},
		{name: "as given", content: "client.id=audits\nclient.rack=west", clientID: "audits", rack: "west"},
	} {
		t.Run(c.name, func(t *testing.T) {
			options := Options{Properties: gittest.Must(ReadProperties(fileWith(t, c.content)))(t)}
			connected := gittest.Must(options.connect(b.address))(t)
			defer connected.close()
			wantEqual(t, "the client id", connected.client.OptValue(kgo.ClientID).(string), c.clientID)
			wantEqual(t, "the rack", connected.client.OptValue(kgo.Rack).(string), c.rack)
		})
	}
}
