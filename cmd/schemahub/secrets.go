package main

import (
	"fmt"
	"os"
	"strings"
)

// readSecrets returns a file's lines, without blank ones and comments. Secrets
// never come from flags, which other users of a machine can see.
func readSecrets(flag, file string) (secrets []string, err error) {
	if file == "" {
		return nil, nil
	}
	content, err := os.ReadFile(file)
	if err != nil {
		return nil, fmt.Errorf("--%s: %w", flag, err)
	}
	if strings.ContainsRune(string(content), 0) {
		return nil, fmt.Errorf("--%s: %s looks like UTF-16; save it as UTF-8", flag, file)
	}
	for line := range strings.Lines(strings.TrimPrefix(string(content), "\uFEFF")) {
		line = strings.TrimSpace(line)
		if line != "" && !strings.HasPrefix(line, "# ") {
			secrets = append(secrets, line)
		}
	}
	if len(secrets) == 0 {
		return nil, fmt.Errorf("--%s: %s is empty; write the secret on a line", flag, file)
	}
	return secrets, nil
}

// readSecret takes one secret from a file, or else from a variable.
func readSecret(flag, file, variable string) (string, error) {
	secrets, err := readSecrets(flag, file)
	return append(secrets, os.Getenv(variable))[0], err
}
