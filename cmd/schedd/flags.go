package main

// configFlag is shared by every command that reads the settings.
type configFlag struct {
	Config string `short:"c" default:"schedd.toml" env:"SCHEDD_CONFIG" placeholder:"FILE" help:"The settings file (default: ${default})."`
}
