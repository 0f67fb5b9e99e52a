package main

type startCommands struct{}
