"""The search for certificates. Nothing here is trusted: every step is handed to the checker."""
