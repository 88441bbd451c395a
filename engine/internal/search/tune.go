package search

import "example.com/tandem/engine/internal/shop"

const (
	pHot     = float64(1)
	pCold    = float64(0.02)
	pW       = float64(0.0)
	pFar     = float64(24)
	pH       = int(48)
	pRep     = int(4)
	pCut     = int(4)
	pStretch = shop.Cost(8)
	pSwap    = uint8(102)
	pBlock   = uint8(51)
	pA       = float64(500)
	pB       = float64(8)
	pC       = float64(200000)
	pD       = float64(30000)
	pE       = float64(0)
)
