package maintenance

import (
	"schedd/core"
	"schedd/core/search"
)

func timetable(p *core.Problem) search.Advance {
	return func(machines []core.MachineState, steps []core.Step, log *search.Log) (int, core.Time) {
		machine := &machines[0]
		if step := steps[0]; step != core.Cut {
			process(p, machine, step, log)
		} else if machine.Used {
			service(p.Line, machine, log)
		}
		return 1, machine.Free
	}
}

func process(p *core.Problem, machine *core.MachineState, step core.Step, log *search.Log) {
	job := &p.Jobs[step]
	start, length := machine.Free, job.Duration
	if job.Release > start {
		start = job.Release
	}
	// Zero times a wear that has overflowed would be NaN.
	if rate := p.Line.WearRateIn(int(machine.Run)); rate > 0 && length > 0 {
		length *= 1 + core.Time(rate)*machine.Wear
	}
	machine.Free = start + length
	machine.Wear += length
	machine.Used = true
	log.Add(search.Entry{Kind: core.JobSlot, Job: step, Start: start, End: machine.Free})
}

func service(line *core.Line, machine *core.MachineState, log *search.Log) {
	start := machine.Free
	machine.Free += line.ServiceTimeAfter(int(machine.Run))
	machine.Wear, machine.Used = 0, false
	machine.Run++
	log.Add(search.Entry{Kind: core.MaintenanceSlot, Job: core.Cut, Start: start, End: machine.Free})
}
