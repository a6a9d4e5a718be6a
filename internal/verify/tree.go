package verify

import (
	"context"
	"errors"
	"fmt"
	"math"
)

// TreeBounds are what a tree shows, for the weights with the shift.
type TreeBounds struct {
	// Bound is the whole tree's.
	Bound float64
	// Own holds each branch's own bound, in the tree's order, without regard to those
	// above or below it. It is −Inf where there is no clustering.
	Own []float64
}

// treeBounds bounds every branch. A clustering lies under some leaf, and under each
// split above that, so it cannot pass the least bound on the way down.
func treeBounds(ctx context.Context, tree []Branch, nodes int, own func(at int, path []decision) (float64, error)) (TreeBounds, error) {
	if len(tree) == 0 {
		return TreeBounds{Bound: math.Inf(1)}, nil
	}
	bounds := TreeBounds{math.Inf(-1), make([]float64, len(tree))}
	least := []float64{math.Inf(1)} // by depth
	err := walk(tree, nodes, func(at int, path []decision) (err error) {
		if bounds.Own[at], err = own(at, path); ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			return fmt.Errorf("%s: %w", nameIn(tree, at), err)
		}
		least = append(least[:len(path)+1], min(least[len(path)], bounds.Own[at]))
		if !tree[at].Split {
			bounds.Bound = max(bounds.Bound, least[len(path)+1])
		}
		return nil
	})
	return bounds, err
}

func (c *checker) treeBounds(ctx context.Context) (TreeBounds, error) {
	return treeBounds(ctx, c.Tree, len(c.Masses), func(at int, path []decision) (float64, error) {
		if c.known != nil && !math.IsNaN(c.known[at]) {
			return c.known[at], nil
		}
		return c.ownBound(ctx, c.Tree[at], path)
	})
}

// nameIn returns words such as "leaf 2 of 3" for a place in a tree.
func nameIn(tree []Branch, at int) string {
	number := 0
	for _, b := range tree[:at+1] {
		if b.Split == tree[at].Split {
			number++
		}
	}
	if tree[at].Split {
		return fmt.Sprintf("split %d of %d", number, len(tree)/2)
	}
	return fmt.Sprintf("leaf %d of %d", number, (len(tree)+1)/2)
}

// A decision is a split, and the child taken.
type decision struct {
	i, j  int32
	first bool
}

// walk visits the branches of a tree on n nodes, with the decisions above them. It fails
// unless every split has both children, which is what makes the leaves cover every clustering.
func walk(tree []Branch, n int, visit func(at int, path []decision) error) error {
	var path []decision
	for at, b := range tree {
		if err := visit(at, path); err != nil {
			return err
		}
		if b.Split {
			if !below(b.I, n) || b.J != None && !below(b.J, n) {
				return fmt.Errorf("the tree splits on (%d, %d), but the nodes are 0 to %d", b.I, b.J, n-1)
			}
			path = append(path, decision{b.I, b.J, true})
			continue
		}
		for len(path) > 0 && !path[len(path)-1].first {
			path = path[:len(path)-1]
		}
		if len(path) > 0 {
			path[len(path)-1].first = false
		} else if at == len(tree)-1 {
			return nil
		} else {
			return errors.New("the tree goes on after its last leaf")
		}
	}
	return errors.New("the tree lacks a branch, so it does not cover every clustering")
}
