package planner
import ("example.com/tandem/engine/internal/model";"example.com/tandem/engine/internal/shop")
func ZZ(p model.Problem) (*shop.Instance, float64) { t, err := prepare(p, nil); if err!=nil {panic(err)}; c:=t.compileWith(nil); return &c.Instance, c.costUnit }
