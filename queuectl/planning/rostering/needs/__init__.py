"""What a roster must cover: people for each shift, people for each interval, or a forecast."""
