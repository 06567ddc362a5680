"""The values that the stages hand to one another. Nothing here searches, or words an answer."""
