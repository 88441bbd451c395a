// Package manualtest holds the manual, its examples and the AsyncAPI document against the product.
package manualtest

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
)

const (
	repository = "../../.."
	cellTopic  = "tandem/v1/{cell}/"
)

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(repository, path))
	rig.Must(t, err)
	return string(text)
}

type schema struct {
	Ref        string `yaml:"$ref"`
	Properties map[string]schema
	Items      *schema
	Enum       []string
	OneOf      []schema `yaml:"oneOf"`
}

type api struct {
	Channels map[string]struct {
		Address  string
		Messages map[string]struct{ Payload schema }
	}
	Components struct{ Schemas map[string]schema }
}

func readAPI(t *testing.T) (a api) {
	rig.Must(t, yaml.Unmarshal([]byte(read(t, "docs/asyncapi.yaml")), &a))
	return a
}

// payloads are by their address below the cell's topic.
func (a api) payloads() map[string]schema {
	all := map[string]schema{}
	for _, channel := range a.Channels {
		for _, message := range channel.Messages {
			all[strings.TrimPrefix(channel.Address, cellTopic)] = message.Payload
		}
	}
	return all
}

func (a api) resolve(s schema) schema {
	if name, refers := strings.CutPrefix(s.Ref, "#/components/schemas/"); refers {
		return a.Components.Schemas[name]
	}
	return s
}

// fields lists a schema's fields at every depth, as in "jobs.id".
func (a api) fields(s schema, prefix string) (paths []string) {
	if s = a.resolve(s); s.Items != nil {
		return a.fields(*s.Items, prefix)
	}
	for name, field := range s.Properties {
		paths = append(append(paths, prefix+name), a.fields(field, prefix+name+".")...)
	}
	return paths
}

func fieldsOfType(of reflect.Type, prefix string) (paths []string) {
	for slices.Contains([]reflect.Kind{reflect.Pointer, reflect.Slice, reflect.Array}, of.Kind()) {
		of = of.Elem()
	}
	if of.Kind() != reflect.Struct {
		return nil
	}
	for _, field := range reflect.VisibleFields(of) {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); field.IsExported() && !field.Anonymous && name != "-" {
			paths = append(append(paths, prefix+name), fieldsOfType(field.Type, prefix+name+".")...)
		}
	}
	return paths
}

func agree(t *testing.T, what string, documented, actual []string) {
	t.Helper()
	for _, name := range actual {
		if !slices.Contains(documented, name) {
			t.Errorf("%s: %q is not in docs/asyncapi.yaml", what, name)
		}
	}
	for _, name := range documented {
		if !slices.Contains(actual, name) {
			t.Errorf("%s: %q is only in docs/asyncapi.yaml", what, name)
		}
	}
}

func TestEveryFieldThatGoesOutIsDocumented(t *testing.T) {
	a := readAPI(t)
	for name, of := range map[string]reflect.Type{
		"plan": reflect.TypeFor[cell.Plan](), "state": reflect.TypeFor[cell.State](), "event": reflect.TypeFor[cell.Notice](),
		"query": reflect.TypeFor[cell.Query](), "reply": reflect.TypeFor[cell.Reply](),
	} {
		actual := fieldsOfType(of, "")
		if name == "reply" {
			actual = append(actual, "ok", "ref")
		}
		agree(t, name, a.fields(a.Components.Schemas[name], ""), actual)
	}
}

func TestEveryRequestIsDocumentedWithItsFields(t *testing.T) {
	a, stray := readAPI(t), []byte(`{"zzzzzzzz": 1}`)
	var paths []string
	for address, payload := range a.payloads() {
		var refusal *cell.Error
		if path, isRequest := strings.CutPrefix(address, "request/"); isRequest {
			paths = append(paths, path)
			_, refusal = codec.Decoder{}.Request(path, stray)
		} else if strings.HasSuffix(address, "/report") {
			checkReportFields(t, a.resolve(payload))
			continue
		} else {
			continue
		}
		_, list, _ := strings.Cut(refusal.Message, "use one of ")
		taken := strings.Split(list, ", ")
		if address == "request/window/suggest" { // it reads the other forms' fields only to refuse them
			taken = slices.DeleteFunc(taken, regexp.MustCompile(`^(start|end|cron|every_.*)$`).MatchString)
		}
		var documented []string
		for _, form := range append(a.resolve(payload).OneOf, a.resolve(payload)) {
			documented = slices.AppendSeq(documented, maps.Keys(form.Properties))
		}
		agree(t, address, documented, taken)
	}
	agree(t, "request paths", paths, codec.Paths())
}

// A report's unknown fields are not refused, but listed as passed over.
func checkReportFields(t *testing.T, report schema) {
	for _, name := range append(slices.Collect(maps.Keys(report.Properties)), "zzzzzzzz") {
		_, passedOver, _ := codec.Decoder{}.MachineReport(1, fmt.Appendf(nil, `{%q: null}`, name))
		if _, documented := report.Properties[name]; documented != (len(passedOver) == 0) {
			t.Errorf("of a report with the field %q, this is passed over: %q", name, passedOver)
		}
	}
}

// source is all code that can put a word on a topic.
func source(t *testing.T) string {
	var all strings.Builder
	for _, dir := range []string{"engine/cell", "engine/cell/internal/*", "adapters/codec", "cmd/internal/daemon"} {
		files, err := fs.Glob(os.DirFS(repository), dir+"/*.go")
		rig.Must(t, err)
		for _, file := range files {
			if !strings.HasSuffix(file, "_test.go") {
				all.WriteString(read(t, file))
			}
		}
	}
	return all.String()
}

func TestEveryCodeAndKindIsDocumented(t *testing.T) {
	schemas, code, manual := readAPI(t).Components.Schemas, source(t), read(t, "docs/reference/mqtt.md")+read(t, "docs/reference/controllers.md")
	for pattern, documented := range map[string]schema{
		`(?:ErrorCode = |Error\{Code: )"(\w+)"`:   schemas["error"].Properties["code"],
		`(?:NoticeKind = |Notice\{Kind: )"(\w+)"`: schemas["event"].Properties["event"],
		`Idle\{(?:Code: )?"(\w+)"`:                schemas["idle"].Properties["code"],
		`Cause\{Kind: "(\w+)"`:                    schemas["explanation"].Properties["causes"].Items.Properties["kind"],
		`JobState = "(\w+)"`:                      schemas["jobState"],
		`ReportState = "(\w+)"`:                   schemas["report"].Properties["state"],
		`Outcome = "(\w+)"`:                       schemas["orderResolve"].Properties["outcome"],
	} {
		var actual []string
		for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(code, -1) {
			actual = append(actual, match[1])
		}
		agree(t, pattern, documented.Enum, actual)
		mentions(t, manual, actual)
	}
}

func TestTheHistoryCanBeAskedForEveryEvent(t *testing.T) {
	for _, event := range append(readAPI(t).Components.Schemas["event"].Properties["event"].Enum, "request") {
		if _, refused := (codec.Decoder{}).Request("history/get", []byte(`{"event": "`+event+`"}`)); refused != nil {
			t.Error(refused)
		}
	}
}

func TestTheManualNamesEveryPathAndField(t *testing.T) {
	a, manual := readAPI(t), read(t, "docs/reference/mqtt.md")+read(t, "docs/reference/controllers.md")+read(t, "docs/reference/model.md")+read(t, "docs/reference/history.md")
	mentions(t, manual, codec.Paths())
	for _, payload := range a.payloads() {
		for _, path := range a.fields(payload, "") {
			mentions(t, manual, strings.Split(path, "."))
		}
	}
}

func mentions(t *testing.T, manual string, names []string) {
	t.Helper()
	for _, name := range names {
		if !strings.Contains(manual, "`"+name+"`") && !strings.Contains(manual, `"`+name+`"`) {
			t.Errorf("the manual does not name %q", name)
		}
	}
}
