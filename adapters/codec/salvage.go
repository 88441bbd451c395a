package codec

import (
	"bytes"
	"encoding/json"
	"regexp"
	"slices"
)

// Controllers often put JSON together by hand. This file finds a report's fields in a payload that is not quite JSON.

// looseToken is a string in either kind of quotes, a bracket or separator, or a bare word.
var looseToken = regexp.MustCompile(`"(?:[^"\\]|\\[^\n])*"|'[^']*'|[{}\[\]:,=]|[^\s{}\[\]:,="']+`)

// bareDown is the word alone, or the start of CBOR that was cut short, where e and d give the lengths.
var bareDown = regexp.MustCompile(`(?i)^\s*["']?down["']?[\s\x00]*$|estateddown`)

// salvageReport rebuilds a report from the simple members of the payload's outermost object.
// It fails if there are none, or if the payload holds several objects and none says down.
func salvageReport(payload []byte) (value, bool) {
	payload = payload[:min(len(payload), MaxMessage)]
	text, _ := Text(payload)
	if bareDown.Match(payload) || bareDown.Match(text) {
		return value{raw: []byte(`{"state":"down"}`)}, true
	}
	members, objects := looseMembers(text)
	isDown := func(member []byte) bool { return bytes.EqualFold(member, []byte(`"state":"down"`)) }
	if len(members) == 0 || objects > 1 && !slices.ContainsFunc(members, isDown) {
		return value{}, false
	}
	return value{raw: slices.Concat([]byte("{"), bytes.Join(members, []byte(",")), []byte("}"))}, true
}

// looseMembers lists, as JSON, each member of an outermost object that is a report's field and whose value is surely whole.
func looseMembers(text []byte) (members [][]byte, objects int) {
	const mostTokens = 10_000
	tokens, depth := looseToken.FindAll(text, mostTokens), 0
	for i, token := range tokens {
		switch string(token) {
		case "{":
			if depth++; depth == 1 {
				objects++
			}
		case "}":
			depth--
		case ":", "=":
			if depth != 1 || i == 0 || i+1 == len(tokens) {
				continue
			}
			key, found := fold(unquoted(tokens[i-1])), tokens[i+1]
			whole := found[0] == '"' || found[0] == '\'' || !bytes.ContainsAny(found, "{}[],") && i+2 < len(tokens) && bytes.ContainsAny(tokens[i+2][:1], ",}")
			if whole && slices.Contains(reportFields, key) {
				quoted, _ := json.Marshal(unquoted(found)) // text cannot fail
				members = append(members, slices.Concat([]byte(`"`+key+`":`), quoted))
			}
		}
	}
	return members, objects
}

// unquoted is a token's text. A string with a wrong escape, such as a Windows path, is taken as it stands.
func unquoted(token []byte) (text string) {
	switch {
	case token[0] == '"' && json.Unmarshal(token, &text) == nil, string(token) == "null":
		return text
	case token[0] == '"' || token[0] == '\'':
		return string(token[1 : len(token)-1])
	}
	return string(token)
}
