"""The base of every table in robot.toml."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """Give each field a default, its bounds and a description: the docs are made from them."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
