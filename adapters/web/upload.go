package web

import (
	"encoding/json"
	"net/http"
	"strings"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine/cell"
)

func (s *site) upload(w http.ResponseWriter, r *http.Request) {
	s.carryOut(w, r, func(body []byte) (codec.Request, []string, *cell.Error) {
		how, refused := codec.ImportFromQuery(r.URL.Query())
		if refused == nil && len(body) > codec.MaxMessage { // it has been cut, and must not pass for a shorter list
			refused = &cell.Error{Code: cell.CodeLimit, Message: "the upload is larger than the limit of 4 MiB; use tandem submit or the drop folder"}
		}
		if refused != nil {
			return codec.Request{Encoding: codec.JSON}, nil, refused
		}
		request, list, refused := s.Decoder.Upload(body, how.WithUsual(s.Import), s.Now().Time())
		notes := list.Sentences()
		if refused != nil && strings.Contains(refused.Message, " --") {
			notes = append(notes, "in an upload, each flag is a query parameter, as in ?unit=min&due_time=24:00.")
		}
		return request, notes, refused
	})
}

// importChoices serves the cell's standing choices, so that a client can read a file as the cell would.
func (s *site) importChoices(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(s.Import)
}
