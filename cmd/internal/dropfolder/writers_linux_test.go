package dropfolder

import (
	"os"
	"path/filepath"
	"testing"
)

func TestAFileThatItsWriterHoldsOpenIsNotWhole(t *testing.T) {
	b := newBench(t, t.TempDir())
	b.after(0)
	file, err := os.Create(filepath.Join(b.Dir, "slow.csv"))
	if err != nil {
		t.Fatal(err)
	}
	_, _ = file.WriteString("half")
	b.after(0)
	b.after(60)
	if !b.writers.open["slow.csv"] {
		t.Error("the writer would be missed if the file were another user's")
	}
	_ = file.Close()
	b.after(1, "slow.csv=half at 01:01 again false")
}
