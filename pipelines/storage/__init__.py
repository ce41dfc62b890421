"""The results folder: who may write to it, how files get there whole, and how they are read back."""
