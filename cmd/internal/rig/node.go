package rig

import (
	"os"
	"path/filepath"
)

// NodeEnv is the environment in which a Node.js script finds the packages of .ci/npm. It fails t if they are not installed.
func NodeEnv(t T) []string {
	t.Helper()
	root, err := repository()
	Must(t, err)
	modules := filepath.Join(root, ".ci", "npm", "node_modules")
	if _, err := os.Stat(modules); err != nil {
		t.Fatalf("%v; make npm installs the packages", err)
	}
	return []string{"NODE_PATH=" + modules}
}
