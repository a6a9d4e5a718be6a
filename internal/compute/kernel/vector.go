package kernel

const errBounds = "kernel: an operand is too short"

func need(ok bool) {
	if !ok {
		panic(errBounds)
	}
}

// Dot returns the sum of x[i]·y[i] over x.
func Dot(x, y []float64) float64 {
	need(len(y) >= len(x))
	return active.dot(x, y)
}

func dotGo(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		s0 += x[0] * y[0]
		s1 += x[1] * y[1]
		s2 += x[2] * y[2]
		s3 += x[3] * y[3]
	}
	for i, v := range x {
		s0 += v * y[i]
	}
	return (s0 + s1) + (s2 + s3)
}

// Axpy adds alpha·x to the start of y.
func Axpy(y []float64, alpha float64, x []float64) {
	need(len(y) >= len(x))
	active.axpy(y, alpha, x)
}

func axpyGo(y []float64, alpha float64, x []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += alpha * v
	}
}

// Scale sets the start of dst to alpha·x. dst may be x itself.
func Scale(dst []float64, alpha float64, x []float64) {
	need(len(dst) >= len(x))
	active.scale(dst, alpha, x)
}

func scaleGo(dst []float64, alpha float64, x []float64) {
	dst = dst[:len(x)]
	for i, v := range x {
		dst[i] = alpha * v
	}
}

// Divide divides x by divisor, with one rounding for each element.
func Divide(x []float64, divisor float64) { active.divide(x, divisor) }

func divideGo(x []float64, divisor float64) {
	for i := range x {
		x[i] /= divisor
	}
}
