"""Every function that a program or an error measure can call. Start at `function.py`."""
