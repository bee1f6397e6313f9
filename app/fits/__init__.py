"""One module for each kind of data that `cimenta fit` reads. Each has `register(tests)` and imports lazily."""
