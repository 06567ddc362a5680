"""Certificates, and the checker, which imports nothing of ours."""
