//go:build noprotos

package builtin

const hasGenerated = false
