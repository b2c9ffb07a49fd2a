"""What is simulated, and how a job turns it into rows of numbers."""
