"""Arguments and printing only: one file a command, and the option groups that they share."""
