package main

type planningCommands struct {
	Solve      solveCommand      `cmd:"" help:"Plan one order file and print the plan."`
	Bench      benchCommand      `cmd:"" help:"Compare the algorithms on the papers' instances or a folder of cases."`
	Algorithms algorithmsCommand `cmd:"" help:"List the algorithms that each model offers."`
}
