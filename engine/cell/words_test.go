package cell_test

import (
	"os"
	"regexp"
	"slices"
	"testing"
)

// The internal packages cannot import the public constants, so they spell the same words themselves.
func TestEveryInternalWordHasAPublicConstant(t *testing.T) {
	read := func(path string) []byte {
		source, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return source
	}
	public := slices.Concat(read("effects.go"), read("events.go"), read("import.go"))
	for file, typeName := range map[string]string{
		"notice/notice.go": "NoticeKind", "refusal/refusal.go": "ErrorCode", "plant/job.go": "JobState", "plant/history.go": "Outcome", "handshake/reports.go": "ReportState",
	} {
		words := regexp.MustCompile(`\n\t\w+ += ("\w+")`).FindAllSubmatch(read("internal/"+file), -1)
		if len(words) == 0 {
			t.Errorf("%s has no constants", file)
		}
		for _, word := range words {
			if !regexp.MustCompile(typeName + " = " + string(word[1])).Match(public) {
				t.Errorf("%s of %s is no %s", word[1], file, typeName)
			}
		}
	}
}
