//go:build !noplc

package config

const hasSparkplug = true
