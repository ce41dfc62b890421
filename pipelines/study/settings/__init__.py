"""What the user asked for, checked once: the task, the options, the forecasters, and the sources."""
