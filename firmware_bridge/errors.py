"""The root of the error family. It lives here because the bridge imports nothing else of ours."""


class OnsiteError(Exception):
    """A failure that the user can act on. The message names the cause and the cure."""


class CodecError(OnsiteError):
    """Bytes that are not the format they should be, or a block that the format cannot hold."""


class TruncatedError(CodecError):
    """Bytes that stop in the middle of a record."""


class LinkError(OnsiteError):
    """A source or a listening address that cannot be used."""
