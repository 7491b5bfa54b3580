"""Tables. Each format's module makes a `Sheet` of cells, and `reading` turns any sheet into samples."""
