"""Every error that Hitchcock raises on purpose."""


class HitchcockError(Exception):
    """The root of Hitchcock's errors."""


class InputError(HitchcockError, ValueError):
    """A problem, file, option or setting cannot be used as given."""


class VerificationError(HitchcockError):
    """A result does not hold for the problem it was checked against."""


class NotOptimal(HitchcockError):
    """A solve ended with a status other than 0, and the caller asked for an exception."""

    def __init__(self, message: str, ifail: int) -> None:
        super().__init__(message, ifail)
        self.ifail = ifail

    def __str__(self) -> str:
        return str(self.args[0])


class JobNotFound(HitchcockError, LookupError):
    """No job has this id, or its result has expired."""


class ResultTimeout(HitchcockError, TimeoutError):
    """The wait ended before the job did. The job goes on."""


class JobCancelled(HitchcockError):
    """The job was cancelled, so it has no result."""


class JobFailed(HitchcockError):
    """The job ended without a result, for the reason given."""


class QueueFull(HitchcockError):
    """The backlog or the server's memory is near its limit. Nothing was submitted."""


class ServiceUnavailable(HitchcockError, ConnectionError):
    """The Redis server cannot be reached or used."""
