"""Many runs stepped together, as one system of banks that are strangers to each other."""

from .batch import Batch as Batch
from .many_runs import PATH_COLUMNS as PATH_COLUMNS
from .many_runs import ManyRuns as ManyRuns
