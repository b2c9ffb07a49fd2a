"""Seaborn's colour-blind palette by name, for code that must not load seaborn."""

BLUE, ORANGE, GREEN, RED, PURPLE = "#0173b2", "#de8f05", "#029e73", "#d55e00", "#cc78bc"
BROWN, GREY, SKY = "#ca9161", "#949494", "#56b4e9"
WINE, INDIGO, OLIVE = "#882255", "#332288", "#999933"  # from Paul Tol's muted scheme, where those run out
TEAL, MAGENTA = "#005f73", "#aa3377"
BLACK = "#000000"
REFERENCE = "0.25"  # floors, bounds and other lines that are not measurements
