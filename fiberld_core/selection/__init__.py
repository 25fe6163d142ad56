"""From a trial's results to the trees to breed from."""
