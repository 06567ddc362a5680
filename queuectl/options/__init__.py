"""Every option, declared once. Both a command's flags and its keywords come from here."""
