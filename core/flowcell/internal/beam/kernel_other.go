//go:build !amd64

package beam

func kernels() (completion, makespan func(*pricing)) { return completionPlain, makespanPlain }
