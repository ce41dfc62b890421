"""What each page says: its sentences, its tables, and which figures it shows."""
