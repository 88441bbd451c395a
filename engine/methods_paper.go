package engine

var paperMethods = []method{}
