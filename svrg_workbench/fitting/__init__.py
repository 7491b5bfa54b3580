"""One method on one data set, as `svrg run` and the comparison notebook do it."""
