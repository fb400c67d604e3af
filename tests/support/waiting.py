import time


def wait_until(condition, what="the condition", timeout=30, every=0.02):
    """Return the first true value of `condition()`, or fail."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited {timeout} s in vain for {what}")
        time.sleep(every)
    return value
