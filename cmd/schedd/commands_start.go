package main

type startCommands struct {
	Demo    demoCommand    `cmd:"" help:"Run a sample plant on a private database, with no set-up."`
	Init    initCommand    `cmd:"" help:"Write commented settings, the folders and a sample order file."`
	Version versionCommand `cmd:"" help:"Print the version."`
}
