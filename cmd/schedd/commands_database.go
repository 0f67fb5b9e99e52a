package main

type databaseCommands struct {
	SQL sqlCommand `cmd:"" name:"sql" help:"Open psql on schedd's database, or run one query."`
}
