"""The last stage: who works when. `roster.make_roster` is the way in."""
