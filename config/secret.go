package config

// Secret is a password. No way of printing, logging or encoding it shows the text, only Reveal does.
type Secret struct {
	reveal func() string // fmt cannot look into a function, even through unexported fields
}

// NewSecret wraps text.
func NewSecret(text string) Secret { return Secret{func() string { return text }} }

// Reveal is the text, and empty for the zero value.
func (s Secret) Reveal() string {
	if s.reveal == nil {
		return ""
	}
	return s.reveal()
}

func (Secret) String() string { return "(secret)" }
