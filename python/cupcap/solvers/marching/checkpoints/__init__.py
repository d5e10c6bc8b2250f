"""A run in an HDF5 file. Importing these modules imports h5py."""
