"""Prints the events of the iCalendar file on standard input as JSON."""
import json
import sys

import icalendar

events = []
for event in icalendar.Calendar.from_ical(sys.stdin.buffer.read()).walk("VEVENT"):
    if event.errors:
        sys.exit(str(event.errors))
    fields = {name: str(event[name]) for name in ("uid", "summary", "description", "status")}
    fields.update({name: event.decoded(name).isoformat() for name in ("dtstamp", "dtstart", "dtend")})
    events.append(fields)
json.dump(events, sys.stdout)
