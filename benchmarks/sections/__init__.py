"""Each module has `async measure(report)`."""
