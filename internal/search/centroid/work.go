package centroid

import "context"

// Work is counted, not timed, so that results repeat. Its unit is one of the vector kernel's multiplications.
const (
	// A look at a point, and the start of measuring it against the centres, take this much.
	lookWork, measureWork = 60, 200
	// A sort takes this many looks for each point.
	sortLooks = 12
)

// distanceLooks returns how many looks one distance on its own takes.
func (ds *dataset) distanceLooks() int { return 1 + ds.dims/8 }

// charge counts so many looks at each of some points.
func (ds *dataset) charge(points, looks int) { ds.spent.Add(lookWork * int64(points) * int64(looks)) }

// chargeMeasures counts the measuring of some points against every centre.
func (ds *dataset) chargeMeasures(points int) {
	ds.spent.Add(int64(points) * (measureWork + int64(ds.k+8)*int64(ds.dims+1)))
}

// within returns a context whose Err also reports when so much more work has been
// done. A pass that crosses the limit is dropped whole, so threads change nothing.
func (ds *dataset) within(ctx context.Context, work int64) context.Context {
	return workLimited{ctx, ds, ds.spent.Load() + work}
}

type workLimited struct {
	context.Context
	dataset *dataset
	limit   int64
}

func (r workLimited) Err() error {
	if r.dataset.spent.Load() > r.limit {
		return context.DeadlineExceeded
	}
	return r.Context.Err()
}
