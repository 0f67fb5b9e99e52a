package published

import "slices"

// The paper only names the method, so these are the usual values.
const (
	firstInertia, lastInertia = 0.9, 0.4
	attraction                = 2
)

// particle has a coordinate for each family, whose whole part is its machine.
type particle struct {
	position, velocity []float64
	// home is the best position that it has had.
	home    []float64
	fitness float64
}

func swarm(t *trial) {
	particles, leader := make([]particle, population), 0
	for i := range particles {
		if particles[i] = t.newParticle(); particles[i].fitness < particles[leader].fitness {
			leader = i
		}
	}
	s := t.best.clone()
	for number := 0; t.generation(number); number++ {
		inertia := firstInertia + (lastInertia-firstInertia)*float64(number)/generations
		for i := range particles {
			p := &particles[i]
			t.fly(p, particles[leader].home, inertia, s.machines)
			if t.evaluate(&s); s.fitness < p.fitness {
				p.fitness = s.fitness
				copy(p.home, p.position)
			}
			if p.fitness < particles[leader].fitness {
				leader = i
			}
		}
	}
}

func (t *trial) newParticle() particle {
	s := t.randomSolution()
	p := particle{velocity: make([]float64, len(s.machines)), fitness: s.fitness}
	for _, machine := range s.machines {
		p.position = append(p.position, float64(machine)+t.random.Float64())
	}
	p.home = slices.Clone(p.position)
	return p
}

// fly moves a particle towards its own best and the swarm's, and writes its machines.
func (t *trial) fly(p *particle, lead []float64, inertia float64, machines []int32) {
	span := float64(len(t.ends))
	for i, at := range p.position {
		pull := t.random.Float64()*(p.home[i]-at) + t.random.Float64()*(lead[i]-at)
		p.velocity[i] = min(span/2, max(-span/2, inertia*p.velocity[i]+attraction*pull))
		p.position[i] = min(span, max(0, at+p.velocity[i]))
		machines[i] = int32(min(p.position[i], span-1))
	}
}
