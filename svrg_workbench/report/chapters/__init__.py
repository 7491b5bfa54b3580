"""One module per notebook: its `Parameters`, and the tables and figures that it shows."""
