// Package values reads single values as people and other systems write them: numbers, durations and dates.
// It knows nothing of the file or the table that they stand in.
package values

import (
	"regexp"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/unicode/norm"
)

// Fold makes a name compare equal in any case, in either Unicode form of its accents, and in full-width letters and brackets.
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r >= '！' && r <= '～':
			r += '!' - '！'
		case r == '【' || r == '〔':
			r = '('
		case r == '】' || r == '〕':
			r = ')'
		}
		return unicode.ToLower(r)
	}, norm.NFC.String(strings.TrimSpace(name)))
}

// Spaced folds a text, and leaves one plain space between its words.
func Spaced(text string) string { return strings.Join(strings.Fields(Fold(text)), " ") }

// Normalise keeps only the letters and digits of a text, folded.
func Normalise(text string) string { return strings.Join(Words(text), "") }

// Words are the runs of letters and digits in a text, folded.
func Words(text string) []string {
	return strings.FieldsFunc(Fold(text), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// Clip shortens text that a message quotes.
func Clip(text string) string {
	const most = 140
	if len(text) <= most {
		return text
	}
	end := most
	for end > 0 && !utf8.RuneStart(text[end]) {
		end--
	}
	return text[:end] + "..."
}

// Pattern is a regular expression that is compiled on first use, so that a cell which reads no file keeps no memory for it.
func Pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

// WordList is words with one space before and after each. It takes no memory beyond the program's text.
type WordList string

// Has reports whether a word is in the list.
func (l WordList) Has(word string) bool {
	return word != "" && len(word) < 60 && !strings.Contains(word, " ") && strings.Contains(string(l), " "+word+" ")
}

// IsDash reports whether a cell is empty or holds only dashes.
func IsDash(text string) bool { return strings.Trim(strings.TrimSpace(text), "-–—") == "" }

// IsNull reports whether a cell is a database's mark for no value.
func IsNull(text string) bool {
	return len(text) <= 6 && WordList(` NULL \N (null) <null> <NULL> [NULL] (NULL) `).Has(strings.TrimSpace(text))
}

// IsBlank reports whether a cell says that it has no number or time.
func IsBlank(text string) bool {
	if text != "" && text[0] >= '0' && text[0] <= '9' {
		return false
	}
	return IsDash(text) || IsNull(text) || WordList(` na n/a null none \n nan nat nil <na> (blank) (leer) `).Has(Fold(text))
}

// Nearest is the known name that an unknown one may have meant. It is empty if none is near.
func Nearest(name string, known []string) (near string) {
	name = Fold(Clip(name))
	least := min(3, 1+len(name)/2)
	for _, candidate := range known {
		distance := levenshtein.ComputeDistance(name, candidate)
		if len(candidate) > 2 && strings.HasPrefix(name, candidate) {
			distance = min(distance, 1)
		}
		if distance < least {
			near, least = candidate, distance
		}
	}
	return near
}
