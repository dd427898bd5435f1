"""The one error that the scripts show without a traceback."""


class StudyError(Exception):
    """Its message gives the cause, and `status` is the exit status: 2 for refused input, 1 for anything else."""

    def __init__(self, message: str, status: int = 1) -> None:
        super().__init__(message)
        self.status = status
