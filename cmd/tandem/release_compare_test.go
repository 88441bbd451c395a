//go:build linux && !nobroker

package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/tandem/cmd/internal/rig"
)

// drift is how far the clocks of a recording and its replay may part.
const drift = 3 * time.Minute

// The fields that are not compared exactly, by how they are compared.
var (
	// Texts for people, and values that depend on the search or the computer, are compared only by their type.
	anyValue = strings.Fields(`message reason link_reason summary text notes assumptions problems revision seconds method moved optimal
		lower_bound bounds version go os arch commit serial_ports upcoming warnings time_zone curve options causes`)
	// These follow from the clock.
	drifting = strings.Fields("remaining running late cost flow_time makespan tardiness total_completion added_cost work_minutes")
	// Each recorded item must be somewhere in these lists.
	anyOrder = strings.Fields("all flags metrics")

	word = regexp.MustCompile(`[\pL\d]+`)
)

// lost names the first thing in a recorded answer that a new one does not give. New fields are allowed.
func lost(old, now any, path string) string {
	fields := strings.Split(path, ".")
	field := fields[len(fields)-1]
	if event, _ := old.(map[string]any); field == "warnings" && now == nil || event["event"] == "warning" {
		return "" // warnings are about the computer that made the recording
	}
	typeOnly := slices.ContainsFunc(fields, func(f string) bool { return slices.Contains(anyValue, f) })
	same := reflect.TypeOf(old) == reflect.TypeOf(now)
	if same {
		switch old := old.(type) {
		case map[string]any:
			for _, key := range slices.Sorted(maps.Keys(old)) {
				if missing := lost(old[key], now.(map[string]any)[key], path+"."+key); missing != "" {
					return missing
				}
			}
		case []any:
			return lostItem(old, now.([]any), path, field, typeOnly)
		case string:
			same = typeOnly || sameText(old, now.(string), slices.Contains(fields, "settings"))
		case float64:
			same = typeOnly || old == now || slices.Contains(drifting, field) && math.Abs(old-now.(float64)) <= drift.Seconds()+math.Abs(old)/20
		default:
			same = typeOnly || old == now
		}
	}
	if !same {
		return fmt.Sprintf("%s was %v, and is %v", path, old, now)
	}
	return ""
}

func lostItem(old, now []any, path, field string, typeOnly bool) string {
	switch {
	case typeOnly && slices.Contains([]string{"serial_ports", "upcoming", "warnings"}, field): // may be empty here and now
		return ""
	case typeOnly || slices.Contains(anyOrder, field):
		for i, item := range old {
			if (i == 0 || !typeOnly) && !slices.ContainsFunc(now, func(other any) bool { return lost(item, other, path+".") == "" }) {
				return fmt.Sprintf("%s lacks %v", path, item)
			}
		}
		return ""
	case len(now) < len(old) || len(now) > len(old) && field != "frame": // a serial frame may gain items
		return fmt.Sprintf("%s had %d items, and has %d", path, len(old), len(now))
	}
	for i := range old {
		if missing := lost(old[i], now[i], fmt.Sprint(path, ".", i)); missing != "" {
			return missing
		}
	}
	return ""
}

// sameText allows for the drift in a time. A description may gain words.
func sameText(old, now string, description bool) bool {
	if then, err := time.Parse(time.RFC3339, old); err == nil {
		at, err := time.Parse(time.RFC3339, now)
		return err == nil && at.Sub(then).Abs() <= drift
	}
	wanted := word.FindAllString(old, -1)
	for _, w := range word.FindAllString(now, -1) {
		if len(wanted) > 0 && wanted[0] == w {
			wanted = wanted[1:]
		}
	}
	return old == now || description && len(wanted) == 0
}

func TestWhatAReleaseGaveMayGrowButNotChange(t *testing.T) {
	const recorded = `{"ok": true, "message": "a", "jobs": [{"id": "A", "end2": "2027-01-11T10:00:00Z", "late": 9000}], "order": 7, "all": [1, 2]}`
	for change, breaks := range map[[2]string]bool{
		{`"ok": true`, `"new": 1, "ok": true`}: false, {`"a"`, `"b"`}: false, {"10:00:00", "10:00:09"}: false, {"9000", "9009"}: false, {"[1, 2]", "[2, 3, 1]"}: false,
		{`"ok": true,`, ""}: true, {"true", "false"}: true, {`"a"`, "1"}: true, {"10:00", "11:00"}: true, {"9000", "150"}: true, {"[1, 2]", "[1, 3]"}: true,
		{`"A"`, `"B"`}: true, {`"order": 7`, `"order": 8`}: true, {"9000}", "9000}, {}"}: true,
	} {
		var old, now any
		rig.Must(t, json.Unmarshal([]byte(recorded), &old))
		rig.Must(t, json.Unmarshal([]byte(strings.Replace(recorded, change[0], change[1], 1)), &now))
		if missing := lost(old, now, ""); (missing != "") != breaks {
			t.Errorf("%s for %s: got %q", change[1], change[0], missing)
		}
	}
}
