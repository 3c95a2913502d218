"""The parameter groups that tools share. Each declares its parameters and reads them into core objects."""
