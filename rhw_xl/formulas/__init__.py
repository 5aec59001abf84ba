"""Each public calculation once, from raw arguments. `api` and `udfs` only present the answers."""
