"""Methods that followed the paper, proved in the public language alone, so that the folder can be copied."""
