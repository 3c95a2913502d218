"""One thin file for each toolbox algorithm, in a folder for each toolbox group."""
