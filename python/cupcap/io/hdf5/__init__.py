"""The HDF5 files of cochains, solutions and runs. Importing these modules imports h5py."""
