package main

import (
	"time"

	"schedd/adapters"
	"schedd/configs"
	"schedd/core/planner"
	"schedd/watcher"
)

// settingsChecks lets the packages that use a setting judge it.
func settingsChecks() configs.Checks {
	return configs.Checks{
		Line:  planner.CheckLine,
		Files: adapters.CheckRules,
		Cron: func(spec string) error {
			_, err := watcher.ParseCron(spec, time.UTC)
			return err
		},
	}
}

func (f configFlag) load() (*configs.Settings, error) {
	return configs.Load(f.Config, settingsChecks())
}
