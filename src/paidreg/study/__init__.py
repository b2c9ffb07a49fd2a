"""From a configuration to the list of jobs, and the jobs themselves."""
