"""What work gives back: tables, maps and their colours."""
