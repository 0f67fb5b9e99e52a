package main

type startCommands struct {
	Init    initCommand    `cmd:"" help:"Write commented settings, the folders and a sample order file."`
	Version versionCommand `cmd:"" help:"Print the version."`
}
