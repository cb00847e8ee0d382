"""The results of Feinstein, Hałaj and Søjmark (arXiv 2407.03285), computed afresh."""
