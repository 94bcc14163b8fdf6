"""A benchmark's parameters. They stand apart from it, as only they need pydantic."""

from pydantic import BaseModel, ConfigDict


class Parameters(BaseModel):
    """The base of a benchmark's parameters, which is a frozen pydantic model.

    Each field becomes a keyword of `solve` and an option, with its description, default and bounds: `h_local` becomes
    `--h-local`. Call the Reynolds number `re`.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)
