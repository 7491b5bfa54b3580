"""Compiled loops. They check no bounds and draw no random numbers: their callers do both."""
