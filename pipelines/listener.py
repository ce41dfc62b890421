"""How a pipeline tells its caller what is going on."""


class Listener:
    """Receives notices and progress, and ignores them. The application has a subclass that writes to the terminal."""

    def notice(self, text: str) -> None:
        """Something that the user should know before the results."""

    def progress(self, done: int, total: int) -> None:
        """Hear how many of the units of work that had to be computed are finished."""
