"""The counters through which threads share one kernel's work, a cache line apart.

The caller's own view of a queue ends before RELEASED.
"""

TAKEN, FROM_FRONT, FROM_BACK, STARTED, FINISHED, RELEASED, QUEUE_LENGTH = range(0, 56, 8)
