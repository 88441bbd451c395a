package web_test

import (
	"testing"

	"example.com/tandem/adapters/web"
)

func TestARepeatedQueryParameterIsRefusedUnlessItIsAKind(t *testing.T) {
	converse(t, web.Options{}, nil, []exchange{
		{"GET", local + "/api/history?job=A&job=B", "", "", 400, "job: is given twice"},
		{"GET", local + "/api/learned?product=A&product=B", "", "", 400, "product: is given twice"},
		{"GET", local + "/api/history?kind=job&kind=operations", "", "", 400, `did you mean \"operation\"`},
	})
}
