"""Answers as people read them: sentences, terminal tables, pages, workbooks and plots."""
