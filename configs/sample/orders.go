package sample

import (
	"fmt"
	"math/rand/v2"
	"strconv"
)

// dice gives the same orders on every day.
type dice struct {
	*rand.Rand
}

func newDice(seed uint64) dice { return dice{rand.New(rand.NewPCG(seed, seed))} }

// about is within a third of the usual time, in steps of five minutes.
func (d dice) about(usual int) string {
	return strconv.Itoa(max(5, (usual*2/3+d.IntN(usual*2/3+1)+2)/5*5))
}

func (d dice) between(least, most int) int { return least + d.IntN(most-least+1) }

// weight makes one order in six a rush order.
func (d dice) weight() string { return pick(d, []string{"1", "1", "1", "1", "1", "3"}) }

func pick[T any](d dice, choices []T) T { return choices[d.IntN(len(choices))] }

type part struct {
	name    string
	minutes int
}

func grinder(days diary) File {
	parts := []part{{"Input shaft 40x310", 50}, {"Output shaft 60x420", 85}, {"Bearing sleeve 80", 35}, {"Worm 63", 95}, {"Spindle 35x280", 60}}
	rows := [][]string{
		{"order_id", "part", "duration", "weight", "due_at", "release_at", "status", "started_at"},
		{"GR-4101", "Worm 63", "95", "1", days.due(240), "", "started", days.at(-30)},
		{"GR-4102", "Output shaft 60x420", "90", "1", days.due(-120), "", "open", ""},
		{"GR-4103", "Spindle 35x280", "70", "1", days.due(600), days.at(620), "open", ""},
		{"GR-4104", "Worm 63", "100", "1", days.due(1500), "", "on_hold", ""},
	}
	d := newDice(1)
	for n := range 20 {
		p := pick(d, parts)
		rows = append(rows, []string{fmt.Sprint("GR-", 4105+n), p.name, d.about(p.minutes), d.weight(), days.due(d.between(400, 2200)), "", "open", ""})
	}
	return file("grinder", rows)
}

func gearCell(days diary) File {
	machines := []string{"Saw", "Lathe", "Hobber", "Deburrer", "Washer"}
	families := []struct {
		name, part string
		minutes    []int // on each machine; 0 skips it
		due        int
	}{
		{"Spur gears", "Spur gear z", []int{20, 35, 50, 20, 15}, 420},
		{"Pinion shafts", "Pinion shaft z", []int{25, 50, 35, 15, 15}, 1300},
		{"Helical gears", "Helical gear z", []int{20, 35, 60, 25, 15}, 700},
		{"Flanges", "Flange DN", []int{30, 45, 0, 25, 15}, 1000},
	}
	rows := [][]string{
		{"order_id", "part", "family", "machine", "duration", "due_at", "status", "started_at", "finished_at"},
		{"GC-2201", "Spur gear z48", "Spur gears", "Saw", "20", days.due(240), "done", days.at(-40), days.at(-18)},
		{"GC-2201", "Spur gear z48", "Spur gears", "Lathe", "45", days.due(240), "started", days.at(-15), ""},
		{"GC-2201", "Spur gear z48", "Spur gears", "Hobber", "55", days.due(240), "open", "", ""},
		{"GC-2201", "Spur gear z48", "Spur gears", "Washer", "15", days.due(240), "open", "", ""},
	}
	d := newDice(2)
	for n := range 19 {
		family := families[n%len(families)]
		name, due := fmt.Sprint(family.part, 4*d.between(5, 24)), family.due+d.between(0, 240)
		if n == 8 { // promised in haste
			due = 60
		}
		for i, machine := range machines {
			if family.minutes[i] > 0 {
				rows = append(rows, []string{fmt.Sprint("GC-", 2202+n), name, family.name, machine, d.about(family.minutes[i]), days.due(due), "open", "", ""})
			}
		}
	}
	return file("gear-cell", rows)
}

func paintShop(days diary) File {
	parts := []struct {
		part
		colour string
	}{
		{part{"Housing K77", 110}, "Gentian blue"}, {part{"Housing R47", 75}, "Gentian blue"},
		{part{"End cover 200", 45}, "Light grey"}, {part{"Base frame 1200", 140}, "Signal yellow"},
		{part{"Motor adapter 160", 60}, "Reseda green"},
	}
	rows := [][]string{
		{"order_id", "part", "family", "duration", "deteriorates_at", "penalty", "due_at", "machine", "status", "started_at"},
		{"PS-7301", "Housing K77", "Gentian blue", "115", "", "", days.due(180), "Booth 1", "started", days.at(-35)},
		{"PS-7302", "Base frame 1200", "Signal yellow", "150", "", "", days.due(60), "Booth 2", "started", days.at(-20)},
	}
	d := newDice(3)
	for n := range 32 {
		p := pick(d, parts)
		rows = append(rows, []string{
			fmt.Sprint("PS-", 7303+n), p.name, p.colour, d.about(p.minutes),
			days.due(d.between(30, 620)), d.about(p.minutes / 2), days.due(d.between(260, 1200)), "", "open", "",
		})
	}
	return file("paint-shop", rows)
}

func furnaces(days diary) File {
	treatments := []struct {
		part
		due int
	}{
		{part{"Carburising", 260}, 900}, {part{"Tempering", 110}, 1200}, {part{"Nitriding", 300}, 700},
		{part{"Annealing", 170}, 500}, {part{"Stress relief", 100}, 1100},
	}
	parts := []string{"Spur gears", "Helical gears", "Pinion shafts", "Ring gears", "Worms"}
	rows := [][]string{{"order_id", "part", "family", "duration", "due_at"}}
	d := newDice(4)
	for n := range 40 {
		treatment := treatments[n%len(treatments)]
		due := treatment.due + d.between(-100, 400)
		if n == 7 { // promised in haste
			due = 120
		}
		rows = append(rows, []string{fmt.Sprint("HT-", 5501+n), pick(d, parts), treatment.name, d.about(treatment.minutes), days.due(due)})
	}
	return file("furnaces", rows)
}

func forge(days diary) File {
	parts := []struct {
		part
		steel string
	}{
		{part{"Gear blank 220", 22}, "16MnCr5"}, {part{"Shaft blank 70", 30}, "42CrMo4"},
		{part{"Ring blank 400", 38}, "18CrNiMo7-6"}, {part{"Hub blank 150", 20}, "C45"},
	}
	rows := [][]string{
		{"order_id", "part", "family", "duration", "release_at", "due_at", "status", "started_at"},
		{"FG-901", "Ring blank 400", "18CrNiMo7-6", "40", days.at(-15), days.due(60), "started", days.at(-10)},
		{"FG-902", "Shaft blank 70", "42CrMo4", "35", days.at(200), days.due(180), "open", ""},
	}
	d := newDice(5)
	for n := range 18 {
		// The heater discharges three heats at a time.
		p, release := pick(d, parts), n/3*80-30
		rows = append(rows, []string{
			fmt.Sprint("FG-", 903+n), p.name, p.steel, d.about(p.minutes), days.at(release), days.due(release + d.between(130, 330)), "open", "",
		})
	}
	return file("forge", rows)
}
