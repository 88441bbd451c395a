package link

// TagRow is one line of a PLC's register or tag map.
type TagRow struct {
	Address   string `json:"address"`
	Registers int    `json:"registers,omitempty"` // how many the tag takes, in a protocol that has them
	Tag       string `json:"tag"`
	Type      string `json:"type"`
	Writer    string `json:"writer"`
	Meaning   string `json:"meaning"`
	Value     string `json:"value,omitempty"` // only from a probe
}

// Findings is what a probe has learnt of one machine's PLC.
type Findings struct {
	Place    string   `json:"place"`
	Tags     []TagRow `json:"tags"` // those that could be read
	Problems []string `json:"problems"`
}
