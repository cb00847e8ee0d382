"""What the model needs to know about a bank, and no filing says."""

from typing import Annotated, Any, Self

import pandas as pd
from pydantic import Field, ValidationError

from ....model import BalanceSheet
from ...config.messages import findings
from ...data.sheets import PARAMETERS, SHEET
from ...errors import InputError
from ...fields import Amount, Fraction, Number, Section, Threshold

PAPER_SLOPE = 0.0005
"""b in the paper's study of SVB, for each USD bn sold."""
PAPER_THRESHOLD = 7.5


class Assumptions(Section):
    """A bank's parameter, if given here, holds for every bank, whatever its table says."""

    slope: Annotated[Number, Field(ge=0, le=1000)] | None = None
    price: Annotated[Number, Field(ge=0.001, le=1)] = 1.0
    max_leverage: Threshold | None = None
    htm_recovery: Fraction | None = None
    franchise: Amount | None = None
    min_assets: Amount = 0.0

    @classmethod
    def checked(cls, **values: Any) -> Self:
        try:
            return cls(**values)
        except ValidationError as error:
            faults = (f"{path[0]}: {message}" for path, message in findings(error))
            raise InputError("\n".join(faults)) from None

    def applied_to(self, banks: pd.DataFrame) -> pd.DataFrame:
        """These banks with their parameters filled in. Only `max_leverage` may stay blank."""
        given = self.model_dump(include=set(PARAMETERS), exclude_none=True)
        defaults = {name: getattr(BalanceSheet, name) for name in ("htm_recovery", "franchise")}
        return banks.assign(**given).fillna(defaults)


def balance_sheets(banks: pd.DataFrame) -> BalanceSheet:
    """The rows of a table as one sheet of arrays."""
    return BalanceSheet(**{name: banks[name].to_numpy(float) for name in (*SHEET, *PARAMETERS)})
