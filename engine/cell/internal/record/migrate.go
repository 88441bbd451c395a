package record

import "example.com/tandem/engine/cell/internal/plant"

// Format is the version of what the records hold.
const Format = 2

// migrations[n] turns format n into format n+1. Each marks what it changes
// as unsaved, so that the records and their format are stored in one commit.
var migrations = [Format]func(jobs []*plant.Job, unsaved *plant.Unsaved){
	1: markLostData,
}

// markLostData marks the scrapped and cancelled jobs that may have had data, which format 1 dropped when a job ended.
// The digest of a job that had none, and was never updated, still matches what is left of it.
func markLostData(jobs []*plant.Job, unsaved *plant.Unsaved) {
	for _, j := range jobs {
		if (j.Stage == plant.Scrapped || j.Stage == plant.Cancelled) && j.ContentDigest() != j.Digest {
			j.DataLost, unsaved.Jobs[j.ID] = true, j
		}
	}
}
