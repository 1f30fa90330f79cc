"""The pictures of plot.py. Bad input raises ValueError with the cause; plot.py names the file."""
