package engine

var exactMethods = []method{}
