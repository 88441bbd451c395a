package cell

import (
	"context"

	"example.com/tandem/engine"
)

// Suggest prices the places of a movable window. If its ID is that of a known window, it prices
// moving that one, or its given occurrence, and takes from it what the request leaves out.
func (s *Snapshot) Suggest(ctx context.Context, clock Clock, asked Window, occurrence Instant, options engine.Options) Reply {
	return refusal(CodeInvalid, "", "suggestions are not available yet")
}
