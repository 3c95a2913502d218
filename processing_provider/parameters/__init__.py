"""Parameter groups. Each declares its parameters and reads them into core objects.

Those that tools of all kinds share are here, and the rest in a folder named like the tools that they mainly serve.
"""
