package problem

// A Shape is what is known of a problem before it is posed. It decides the plan.
type Shape struct {
	Rules
	// Given counts the caller's nodes, and Nodes the groups that together links make of them.
	Given, Nodes int
	// Edges is at least the number of weights that the graph would list.
	Edges int
	// Columns counts the coordinates of k-means on points, and is otherwise 0.
	Columns int
	// Links counts all the links, and Apart those that keep groups apart.
	Links, Apart int
}

// Shape returns that of the problem under the given rules.
func (in *Input) Shape(rules Rules) Shape {
	s := Shape{Rules: rules, Given: in.Len(), Nodes: in.Groups(), Edges: in.Edges, Links: len(in.together) + len(in.apart), Apart: len(in.groups.Apart)}
	if points := in.Items().Points; points != nil {
		_, s.Columns = points.Dims()
	}
	return s
}

// Limited is as for a [Problem].
func (s Shape) Limited() bool { return s.MinSize > 1 || s.MaxSize > 0 || s.Apart > 0 }
