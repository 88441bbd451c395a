package web

import (
	"encoding/json"
	"net/http"
	"strings"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine/cell"
)

// ask serves a request that changes nothing as a GET, with its fields in the query. A report also comes as CSV.
func (s *site) ask(path string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		fields := queryFields(r)
		asCSV := path == "report/get" && fields["format"] == "csv"
		if asCSV || fields["format"] == "json" {
			delete(fields, "format")
		}
		request, refused := s.requestOf(path, fields)
		reply := cell.Reply{Error: refused}
		if refused == nil {
			reply = s.replyTo(r, request)
		}
		if !asCSV || reply.Report == nil {
			answer(w, request, reply)
			return
		}
		w.Header().Set("Content-Type", "text/csv; charset=utf-8")
		w.Header().Set("Content-Disposition", `attachment; filename="report.csv"`)
		_ = codec.WriteReportCSV(w, reply.Report)
	}
}

func queryFields(r *http.Request) map[string]string {
	fields := map[string]string{}
	for name, values := range r.URL.Query() {
		fields[name] = strings.Join(values, ",")
	}
	return fields
}

func (s *site) requestOf(path string, fields map[string]string) (codec.Request, *cell.Error) {
	payload, _ := json.Marshal(fields) // text cannot fail
	return s.Decoder.Request(path, payload)
}
