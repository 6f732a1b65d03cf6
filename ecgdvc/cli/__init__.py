"""The `ecgdvc` command, one file per subcommand."""
