"""One module for each figure. Figures read tables and never simulate."""
