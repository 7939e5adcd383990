"""What several verbs share: arguments, signals and the log."""
