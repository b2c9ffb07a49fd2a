"""The algorithms in plain NumPy. They are the specification that the compiled engines are tested against."""
