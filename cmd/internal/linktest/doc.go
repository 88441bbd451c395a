// Package linktest holds the conformance suite that every kind of machine link must pass.
// It runs the real daemon in this process, with the link's real adapter and simulated machines.
package linktest
