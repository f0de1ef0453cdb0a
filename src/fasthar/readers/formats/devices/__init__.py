"""Wearables' own files, decoded a piece at a time.

The libraries for these read a file whole, or only from a path, and do not count damaged blocks.
"""
