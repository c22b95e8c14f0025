"""From the settings to the cells that the experiments need, their costs and their order."""
