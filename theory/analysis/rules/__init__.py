"""The shipped update rules. Each is read by its path, as a user's file is."""
