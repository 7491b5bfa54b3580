"""The paper's experiment: SVRG against SGD on a network with one hidden layer."""
