"""Prints the best of three times that pandas takes to read a CSV file."""

import sys
import timeit

import pandas

print("seconds", min(timeit.repeat(lambda: pandas.read_csv(sys.argv[1]), number=1, repeat=3)))
