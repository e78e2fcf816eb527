"""The MATLAB code in and around a file, and the data that it loads. Nothing is run."""
