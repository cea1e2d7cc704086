"""The default method: gather, align and polish."""
