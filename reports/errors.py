"""The error for a record that cannot be rendered."""


class ReportError(ValueError):
    """A damaged record, one from a newer format, or an unknown report format. The message names the key."""
