"""Keeping freed memory at hand, where getting it again would cost more than the arithmetic."""

import numpy as np

_LARGEST_BLOCK = 2**25 - 2**16
"""Just under 32 MB, past which glibc no longer adapts."""


def reuse_freed_arrays() -> None:
    """Let the C library keep up to 64 MB of freed memory, as it does once a process has had a large array.

    glibc gives memory back once twice the largest freed block lies unused (see `mallopt(3)`), and the next
    array then faults in page by page. That is half the time of an analysis of a few megabytes. This block is
    never touched, so it costs no memory. With another C library, nothing changes.
    """
    np.empty(_LARGEST_BLOCK, np.uint8)
