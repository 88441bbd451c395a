package search

var ZRef float64
var ZP map[string]*float64
