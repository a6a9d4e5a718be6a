package linalg

import "github.com/sdpcluster/sdpcluster/internal/csr"

func init() {
	csr.Adopt = func(n int, rowStart []int, cols []int32, values []float64) any {
		return &Sparse{n: n, rowStart: rowStart, cols: cols, values: values}
	}
}
