"""Running tasks that share one large input: here, on an executor, or on a Dask cluster.

What goes wrong with one task is its outcome, even if it kills its worker. What would go wrong with
every task, such as workers that cannot start or a function that cannot reach them, is one error.
"""
