"""What to pay for the features of a given table."""

# The worked example runs with the study, as an audit does.
AUDITS = {"privacy_example": "paidreg.advice.example"}
