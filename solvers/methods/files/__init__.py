"""Methods that a user wrote in a file: an update rule, or a subclass of `Method`."""
