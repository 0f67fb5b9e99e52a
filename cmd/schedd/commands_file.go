package main

type fileCommands struct {
	Check checkCommand `cmd:"" help:"Check the settings, and show how order files would be read without taking them."`
}
