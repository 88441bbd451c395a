package plant

// Excerpt copies what a plant remembers of some ended jobs, for a Trial that needs them.
func (h *History) Excerpt(ids ...string) History {
	excerpt := newHistory()
	for _, id := range ids {
		if ended, known := h.Ended[id]; known {
			excerpt.Ended[id] = ended
		}
		if j := h.Reopenable[id]; j != nil {
			excerpt.Reopenable[id] = j
		}
	}
	return excerpt
}
