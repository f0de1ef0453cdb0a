"""The measurements behind `fasthar bench`. docs/performance.md gives the method.

Nothing is imported here, so that thread pools can be limited before NumPy loads.
"""
