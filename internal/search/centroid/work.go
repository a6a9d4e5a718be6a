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
func (cl *cloud) distanceLooks() int { return 1 + cl.dims/8 }

// charge counts so many looks at each of some points.
func (cl *cloud) charge(points, looks int) { cl.spent.Add(lookWork * int64(points) * int64(looks)) }

// chargeMeasures counts the measuring of some points against every centre.
func (cl *cloud) chargeMeasures(points int) {
	cl.spent.Add(int64(points) * (measureWork + int64(cl.k+8)*int64(cl.dims+1)))
}

// within returns a context whose Err also reports when so much more work has been
// done. A pass that crosses the limit is dropped whole, so threads change nothing.
func (cl *cloud) within(ctx context.Context, work int64) context.Context {
	return rationed{ctx, cl, cl.spent.Load() + work}
}

type rationed struct {
	context.Context
	cloud *cloud
	limit int64
}

func (r rationed) Err() error {
	if r.cloud.spent.Load() > r.limit {
		return context.DeadlineExceeded
	}
	return r.Context.Err()
}
