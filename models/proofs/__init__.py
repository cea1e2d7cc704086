"""From a certificate to a bound, in NumPy alone; and `verify`."""
