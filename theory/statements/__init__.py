"""What can be claimed: problem classes, algorithms with their oracle calls, and propositions."""
