package engine
import ("example.com/tandem/engine/internal/planner";"example.com/tandem/engine/internal/shop")
func ZZ(p Problem) (*shop.Instance, float64) { m,_ := p.internal(); return planner.ZZ(m) }
