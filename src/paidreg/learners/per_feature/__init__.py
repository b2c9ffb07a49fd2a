"""Our learners that choose a payment for each feature. No theorem backs them."""
