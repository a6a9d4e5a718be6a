//go:build !purego

package kernel

// supported needs no test: Go requires NEON on arm64.
func supported() []*set { return []*set{&neonSet} }
