"""Many runs of one config, with some of its keys varied."""
