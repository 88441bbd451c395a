// Package ical writes a calendar of events in the iCalendar format of RFC 5545.
package ical

import (
	"bytes"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// Event is one entry. A calendar program takes an event whose UID it knows as a change to that one.
type Event struct {
	UID, Summary, Description string
	Start, End                time.Time
	Tentative                 bool
}

// Calendar writes the events under a name, as they are known at the given time.
func Calendar(name string, at time.Time, events []Event) []byte {
	var out bytes.Buffer
	lines := func(texts ...string) {
		for _, text := range texts {
			writeFolded(&out, text)
		}
	}
	lines("BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//Tandem//Maintenance//EN", "X-WR-CALNAME:"+escaped(name), "REFRESH-INTERVAL;VALUE=DURATION:PT15M")
	for _, e := range events {
		status := "CONFIRMED"
		if e.Tentative {
			status = "TENTATIVE"
		}
		// The format has whole seconds, and an event must end after it starts.
		end := e.End.Add(time.Second - time.Nanosecond)
		lines("BEGIN:VEVENT", "UID:"+escaped(e.UID), "DTSTAMP:"+stamp(at), "DTSTART:"+stamp(e.Start), "DTEND:"+stamp(end),
			"SUMMARY:"+escaped(e.Summary), "DESCRIPTION:"+escaped(e.Description), "STATUS:"+status, "END:VEVENT")
	}
	lines("END:VCALENDAR")
	return out.Bytes()
}

func stamp(t time.Time) string { return t.UTC().Format("20060102T150405Z") }

var escapes = strings.NewReplacer(`\`, `\\`, ";", `\;`, ",", `\,`, "\r\n", `\n`, "\n", `\n`, "\r", `\n`)

// escaped is text as the value of a property. The format cannot carry other control characters than line breaks and tabs.
func escaped(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\t' {
			return utf8.RuneError
		}
		return r
	}, escapes.Replace(text))
}

// writeFolded writes a line in parts of up to 75 bytes, and never splits a character.
func writeFolded(out *bytes.Buffer, line string) {
	for room := 75; len(line) > room; room = 74 {
		for !utf8.RuneStart(line[room]) {
			room--
		}
		out.WriteString(line[:room] + "\r\n ")
		line = line[room:]
	}
	out.WriteString(line + "\r\n")
}
