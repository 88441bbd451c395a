package web

import (
	"encoding/json"
	"net/http"
	"net/url"
	"strings"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine/cell"
)

// ask serves a request that changes nothing as a GET, with its fields in the query. A report also comes as CSV.
func (s *site) ask(path string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		query := r.URL.Query()
		asCSV := path == "report/get" && query.Get("format") == "csv"
		if asCSV || query.Get("format") == "json" {
			query.Del("format")
		}
		request, refused := s.requestOf(path, query)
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

// requestOf reads query parameters as a request's fields. Only kind takes a list.
func (s *site) requestOf(path string, query url.Values) (codec.Request, *cell.Error) {
	fields := map[string]string{}
	for name, values := range query {
		if len(values) > 1 && name != "kind" {
			return codec.Request{}, &cell.Error{Code: cell.CodeInvalid, Field: name, Message: name + ": is given twice"}
		}
		fields[name] = strings.Join(values, ",")
	}
	payload, _ := json.Marshal(fields) // text cannot fail
	return s.Decoder.Request(path, payload)
}
