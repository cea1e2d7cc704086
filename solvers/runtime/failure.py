"""What a task gives in place of its answer."""

from attrs import frozen


@frozen
class Failure:
    message: str


WORKER_DIED = Failure("The worker died while it solved this case.")
