"""The true cost of SVRG: a guarantee, and a family of sums on which it is nearly attained."""
