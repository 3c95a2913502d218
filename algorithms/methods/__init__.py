"""What every method and analysis is. The folders after this one hold them."""
