"""What one cell says: a number, a time, dates, a mark or names."""
