//go:build !unix

package opcualink

func inheritOwner(string) error { return nil }
