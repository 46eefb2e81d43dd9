"""Many solves of one case: grids of parameters and frontiers, on local workers or on Dask."""
