"""What the user asked for: the task, the options, the forecasters, and the sources."""
