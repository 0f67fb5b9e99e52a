package beam

import "golang.org/x/sys/cpu"

func kernels() (completion, makespan func(*pricing)) {
	if cpu.X86.HasAVX2 {
		return completionVector, makespanVector
	}
	return completionPlain, makespanPlain
}

//go:noescape
func completionVector(p *pricing)

//go:noescape
func makespanVector(p *pricing)
