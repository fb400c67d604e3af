"""A server and a worker on this machine: private and throwaway, or lasting.

Both run as processes of their own, so nothing here imports the worker package.
"""

from hitchcock.local.lasting import LastingStack, running_url
from hitchcock.local.stack import EmbeddedStack

__all__ = ["EmbeddedStack", "LastingStack", "running_url"]
