"""One simple placement rule, written in Python and for MATLAB, and the drops on which it is scored."""
