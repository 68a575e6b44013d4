//go:build !kafka

package main

import "github.com/schemahub/schemahub/registry"

func printKafka(*registry.Snapshot) {}
