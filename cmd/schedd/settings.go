package main

import "schedd/configs"

// settingsChecks lets the packages that use a setting judge it.
func settingsChecks() configs.Checks {
	return configs.Checks{}
}

func (f configFlag) load() (*configs.Settings, error) {
	return configs.Load(f.Config, settingsChecks())
}
