package engine

var networkMethods = []method{}
