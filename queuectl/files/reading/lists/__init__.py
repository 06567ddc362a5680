"""Tables that list no instances: shifts, people, requests, and people for each shift."""
