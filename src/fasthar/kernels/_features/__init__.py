"""The kernels that describe windows or periods of time by a few numbers."""
