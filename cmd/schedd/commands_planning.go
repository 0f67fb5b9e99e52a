package main

type planningCommands struct {
	Solve      solveCommand      `cmd:"" help:"Plan one order file and print the plan."`
	Whatif     whatifCommand     `cmd:"" help:"Compare the current plan with one under other settings or extra orders."`
	Fit        fitCommand        `cmd:"" help:"Estimate a wear or deterioration rate from finished orders."`
	Bench      benchCommand      `cmd:"" help:"Compare the algorithms on the papers' instances or a folder of cases."`
	Algorithms algorithmsCommand `cmd:"" help:"List the algorithms that each model offers."`
}
