package kafka

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sasl"
	"github.com/twmb/franz-go/pkg/sasl/plain"
	"github.com/twmb/franz-go/pkg/sasl/scram"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Properties is a file of settings in librdkafka's names, as kcat reads it. The zero value connects in plain text.
// No error or warning here shows a value that could be a secret.
type Properties struct {
	brokers  string
	clientID string
	options  []kgo.Opt
	// sessionTimeout is how long a group waits for a worker that has gone silent, or 0.
	sessionTimeout time.Duration
	// password is kept to be taken out of what a broker says.
	password string
	// Ignored lists the keys that have no effect here.
	Ignored []string
}

// settings holds the keys that have not been taken yet.
type settings map[string]string

func (s settings) take(keys ...string) (value string) {
	for _, key := range keys {
		value = cmp.Or(value, s[key])
		delete(s, key)
	}
	return value
}

var keySyntax = regexp.MustCompile(`^[a-z][a-z0-9_-]*(\.[a-z0-9_-]+)+$|^(debug|acks|retries|log_level)$`)

func readSettings(file string) (settings, error) {
	raw, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	// This reads UTF-16 by its mark, and leaves other bytes as they are.
	content, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), raw)
	if err != nil || slices.Contains(content, 0) {
		return nil, errors.New("it is not text; save it as UTF-8")
	}
	s := settings{}
	lines := strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(content)), "\n")
	for i := 0; i < len(lines); i++ {
		line := strings.TrimSpace(lines[i])
		if line == "" || line[0] == '#' || line[0] == '!' {
			continue
		}
		key, value, found := strings.Cut(line, "=")
		key = strings.TrimSpace(key)
		if !found || !keySyntax.MatchString(key) {
			return nil, fmt.Errorf("line %d is not of the form key=value", i+1)
		}
		// Only Java's files go on after a backslash. In kcat's, a password may end in one.
		for key == "sasl.jaas.config" && strings.HasSuffix(value, `\`) && i+1 < len(lines) {
			i++
			value = strings.TrimSuffix(value, `\`) + " " + strings.TrimSpace(lines[i])
		}
		s[key] = strings.TrimSpace(value)
	}
	return s, nil
}

// ReadProperties reads a file.
func ReadProperties(file string) (Properties, error) {
	s, err := readSettings(file)
	var p Properties
	if err == nil {
		err = p.apply(s)
	}
	if err != nil {
		return Properties{}, fmt.Errorf("--kafka-config %s: %w", file, err)
	}
	return p, nil
}

func (p *Properties) apply(s settings) error {
	p.brokers = strings.ReplaceAll(s.take("bootstrap.servers", "metadata.broker.list"), " ", "")
	p.clientID = s.take("client.id")
	if rack := s.take("client.rack"); rack != "" {
		p.options = append(p.options, kgo.Rack(rack))
	}
	if written := s.take("session.timeout.ms"); written != "" {
		milliseconds, err := strconv.Atoi(written)
		if err != nil || milliseconds < 100 {
			return errors.New("session.timeout.ms must be a number of at least 100")
		}
		p.sessionTimeout = time.Duration(milliseconds) * time.Millisecond
	}
	if err := p.applyProtocol(s); err != nil {
		return err
	}
	p.Ignored = slices.Sorted(maps.Keys(s))
	return nil
}

func (p *Properties) applyProtocol(s settings) error {
	protocol := cmp.Or(strings.ToLower(s.take("security.protocol")), "plaintext")
	if !slices.Contains([]string{"plaintext", "ssl", "sasl_plaintext", "sasl_ssl"}, protocol) {
		return errors.New("security.protocol must be plaintext, ssl, sasl_plaintext or sasl_ssl")
	}
	if strings.HasSuffix(protocol, "ssl") {
		configuration, err := tlsFrom(s)
		if err != nil {
			return err
		}
		p.options = append(p.options, kgo.DialTLSConfig(configuration))
	}
	if strings.HasPrefix(protocol, "sasl") {
		mechanism, err := p.mechanismFrom(s)
		if err != nil {
			return err
		}
		p.options = append(p.options, kgo.SASL(mechanism))
	}
	return nil
}

var jaasOption = regexp.MustCompile(`\b(username|password)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|'([^']*)')`)

func (p *Properties) mechanismFrom(s settings) (sasl.Mechanism, error) {
	for _, match := range jaasOption.FindAllStringSubmatch(s.take("sasl.jaas.config"), -1) {
		s["sasl."+match[1]] = strings.NewReplacer(`\"`, `"`, `\\`, `\`).Replace(match[2]) + match[3]
	}
	user := s.take("sasl.username")
	p.password = s.take("sasl.password")
	var mechanism sasl.Mechanism
	switch strings.ToUpper(s.take("sasl.mechanism", "sasl.mechanisms")) {
	case "PLAIN":
		mechanism = plain.Auth{User: user, Pass: p.password}.AsMechanism()
	case "SCRAM-SHA-256":
		mechanism = scram.Auth{User: user, Pass: p.password}.AsSha256Mechanism()
	case "SCRAM-SHA-512":
		mechanism = scram.Auth{User: user, Pass: p.password}.AsSha512Mechanism()
	default:
		return nil, errors.New("sasl.mechanism must be PLAIN, SCRAM-SHA-256 or SCRAM-SHA-512; Kerberos and OAuth are not supported")
	}
	if user == "" || p.password == "" {
		return nil, errors.New("SASL needs both sasl.username and sasl.password")
	}
	return mechanism, nil
}

// pem returns what a setting gives, in itself or in a file. It is nil if it is not set.
func (s settings) pem(name string) ([]byte, error) {
	text := s.take(name + ".pem")
	location := s.take(name + ".location")
	if text != "" {
		return []byte(strings.ReplaceAll(text, `\n`, "\n")), nil
	} else if location == "" || location == "probe" {
		return nil, nil
	}
	files := []string{location}
	if inside, _ := filepath.Glob(filepath.Join(location, "*")); len(inside) > 0 {
		files = inside
	}
	all := []byte{}
	for _, file := range files {
		content, err := os.ReadFile(file)
		if err != nil && file == location {
			// What was meant as a path may be a key that was pasted there.
			return nil, fmt.Errorf("%s.location cannot be read: %w", name, errors.Unwrap(err))
		}
		all = append(append(all, content...), '\n')
	}
	return all, nil
}

func tlsFrom(s settings) (*tls.Config, error) {
	if s.take("ssl.keystore.location", "ssl.truststore.location") != "" {
		return nil, errors.New("key stores and trust stores are not supported; export them as PEM, for ssl.ca.location, ssl.certificate.location and ssl.key.location")
	}
	authorities, caErr := s.pem("ssl.ca")
	certificate, certificateErr := s.pem("ssl.certificate")
	key, keyErr := s.pem("ssl.key")
	if err := cmp.Or(caErr, certificateErr, keyErr); err != nil {
		return nil, err
	}
	configuration := &tls.Config{MinVersion: tls.VersionTLS12}
	if authorities != nil {
		configuration.RootCAs = x509.NewCertPool()
		if !configuration.RootCAs.AppendCertsFromPEM(authorities) {
			return nil, errors.New("ssl.ca.location holds no certificate in PEM")
		}
	}
	if strings.Contains(string(key), "ENCRYPTED") {
		return nil, errors.New("the key in ssl.key.location has a passphrase, which is not supported; write it without one, with `openssl pkey`")
	} else if certificate != nil || key != nil {
		pair, err := tls.X509KeyPair(certificate, key)
		if err != nil {
			return nil, fmt.Errorf("ssl.certificate.location and ssl.key.location must be a matching pair in PEM: %w", err)
		}
		configuration.Certificates = []tls.Certificate{pair}
	}
	return configuration, relaxVerification(s, configuration)
}

// relaxVerification applies the settings that turn off all of it, or only the check of the host's name.
func relaxVerification(s settings, configuration *tls.Config) error {
	const hostKey = "ssl.endpoint.identification.algorithm"
	// Java's files turn it off with an empty value.
	algorithm, isStated := s[hostKey]
	delete(s, hostKey)
	if !slices.Contains([]string{"https", "none", ""}, strings.ToLower(algorithm)) {
		return errors.New(hostKey + " must be https or none")
	}
	if strings.EqualFold(s.take("enable.ssl.certificate.verification"), "false") {
		configuration.InsecureSkipVerify = true
	} else if isStated && !strings.EqualFold(algorithm, "https") {
		configuration.InsecureSkipVerify = true
		configuration.VerifyConnection = func(state tls.ConnectionState) error {
			options := x509.VerifyOptions{Roots: configuration.RootCAs, Intermediates: x509.NewCertPool()}
			for _, intermediate := range state.PeerCertificates[1:] {
				options.Intermediates.AddCert(intermediate)
			}
			_, err := state.PeerCertificates[0].Verify(options)
			return err
		}
	}
	return nil
}
