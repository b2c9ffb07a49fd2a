"""Tables as people save them, turned into features and a target. Nothing is left out in silence."""
