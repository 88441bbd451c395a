package manualtest

import (
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"example.com/tandem/cmd/internal/rig"
)

func pages(t *testing.T) []string {
	manual, err := fs.Glob(os.DirFS(repository), "docs/*.md")
	rig.Must(t, err)
	nested, err := fs.Glob(os.DirFS(repository), "docs/*/*.md")
	rig.Must(t, err)
	return slices.Concat(manual, nested, []string{"README.md"})
}

var fenced = regexp.MustCompile("(?ms)^(<!-- not run: [^\n]+ -->\n+)?```(\\w*)\n(.*?)^```$")

// block is a fenced example. A comment "not run: REASON" on the line before it keeps it from being run.
type block struct {
	text   string
	notRun bool
}

func blocks(t *testing.T, page, language string) (found []block) {
	for _, match := range fenced.FindAllStringSubmatch(read(t, page), -1) {
		if slices.Contains([]string{"bash", "shell", "console"}, match[2]) {
			t.Errorf("%s: write sh for %s, so that the example is run", page, match[2])
		}
		if match[2] == language {
			found = append(found, block{match[3], match[1] != ""})
		}
	}
	return found
}

func prose(t *testing.T, page string) string { return fenced.ReplaceAllString(read(t, page), "") }

func anchors(t *testing.T, page string) (all []string) {
	punctuation := regexp.MustCompile(`[^\pL\d _-]`)
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)$`).FindAllStringSubmatch(prose(t, page), -1) {
		all = append(all, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return all
}

func TestRelativeLinksResolve(t *testing.T) {
	link := regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
	for _, page := range pages(t) {
		for _, match := range link.FindAllStringSubmatch(prose(t, page), -1) {
			target, anchor := page, match[2]
			if match[1] != "" {
				target = path.Join(path.Dir(page), match[1])
			}
			if _, err := fs.Stat(os.DirFS(repository), target); err != nil {
				t.Errorf("%s: %v", page, err)
			} else if anchor != "" && !slices.Contains(anchors(t, target), anchor) {
				t.Errorf("%s: %s has no heading #%s", page, target, anchor)
			}
		}
	}
}

func TestJSONExamplesParse(t *testing.T) {
	for _, page := range pages(t) {
		for _, example := range blocks(t, page, "json") {
			var err error
			for values := json.NewDecoder(strings.NewReader(example.text)); err == nil; {
				err = values.Decode(new(json.RawMessage))
			}
			if !errors.Is(err, io.EOF) && !example.notRun {
				t.Errorf("%s: %v in\n%s", page, err, example.text)
			}
		}
	}
}

func TestMakeTargetsExist(t *testing.T) {
	makefile := read(t, "Makefile")
	for _, page := range pages(t) {
		for _, match := range regexp.MustCompile("(?m)(?:^|`)make ([a-z-]+)(?:$|`| +[#A-Z])").FindAllStringSubmatch(read(t, page), -1) {
			if !strings.Contains(makefile, "\n"+match[1]+":") {
				t.Errorf("%s: the Makefile has no target %s", page, match[1])
			}
		}
	}
}
