"""Ways to run a learner on an instance. ``cards/`` describes each engine, and the module of its name runs it."""
