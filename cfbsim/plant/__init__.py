"""The boiler as kernels see it: the operating point, the state, and the streams."""
