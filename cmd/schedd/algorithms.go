package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"text/tabwriter"

	"schedd/adapters/export"
	"schedd/core"
	"schedd/core/planner"
)

type algorithmsCommand struct {
	Model core.ModelName `arg:"" optional:"" help:"List only this model's."`
}

func (algorithmsCommand) Help() string {
	return `Choose one with the setting algorithm, or with --algorithm. The default, auto, suits a plant; the published ones are there to compare with.

Example:

	schedd algorithms maintenance`
}

func (c *algorithmsCommand) Run() error {
	models := planner.Models()
	if c.Model != "" {
		if err := checkModel(c.Model); err != nil {
			return usageError{err}
		}
		models = []core.ModelName{c.Model}
	}
	out := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	for i, model := range models {
		if i > 0 {
			fmt.Fprintln(out)
		}
		fmt.Fprintln(out, model)
		for _, algorithm := range planner.Algorithms(model) {
			fmt.Fprintf(out, "  %s\t%s\n", algorithm.Name, algorithm.Summary)
		}
	}
	return out.Flush()
}

// algorithmNames has an indented row for each model.
func algorithmNames() string {
	var rows strings.Builder
	for _, model := range planner.Models() {
		var names []core.AlgorithmName
		for _, algorithm := range planner.Algorithms(model) {
			names = append(names, algorithm.Name)
		}
		fmt.Fprintf(&rows, "\t%-12s %s\n", model, listed(names))
	}
	return rows.String()
}

func listed[Name ~string](names []Name) string {
	words := make([]string, len(names))
	for i, name := range names {
		words[i] = export.Printable(string(name))
	}
	return strings.Join(words, ", ")
}

func checkModel(model core.ModelName) error {
	if !slices.Contains(planner.Models(), model) {
		return fmt.Errorf("there is no model %q; the models are %s", model, listed(planner.Models()))
	}
	return nil
}
