"""The `onsite` command: one thin module per subcommand."""
