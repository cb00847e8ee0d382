"""What the model needs to know about a bank, and no filing says."""

from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import Field, ValidationError

from ....model import BalanceSheet
from ....model.arrays import ratio
from ....model.critical import Floored
from ...config.messages import findings
from ...errors import InputError
from ...fields import Amount, Fraction, Number, Ratio, Section, Share, Threshold, money_in
from ...filings.sheets import PARAMETERS, SHEET
from ...text import counted

PAPER_SLOPE = 0.0005
"""b in the paper's study of SVB, for each USD bn sold."""
PAPER_THRESHOLD = 7.5


class Assumptions(Section):
    """A bank's parameter, if given here, holds for every bank, whatever its table says."""

    slope: Annotated[Number, Field(ge=0, le=1000)] | None = None
    price: Annotated[Number, Field(ge=0.001, le=1)] = 1.0
    max_leverage: Threshold | None = None
    htm_recovery: Fraction | None = None
    franchise: Ratio | None = None
    credit_line: Share = 0.0
    """The share of its unpledged securities that each bank can borrow against, at par."""
    min_assets: Amount = 0.0

    @classmethod
    def checked(cls, **values: Any) -> Self:
        try:
            with money_in("USD bn"):
                return cls(**values)
        except ValidationError as error:
            faults = (f"{path[0]}: {message}" for path, message in findings(error))
            raise InputError("\n".join(faults)) from None

    @property
    def market(self) -> Floored:
        return Floored(price=self.price, slope=PAPER_SLOPE if self.slope is None else self.slope)

    def notes(self, banks: pd.DataFrame) -> list[str]:
        """The table's columns that an option replaces, and what a credit line could not know."""
        notes = [
            f"The column {name} was not used: --{name.replace('_', '-')} holds for every bank."
            for name in PARAMETERS
            if getattr(self, name) is not None and banks.loc[:, name].notna().any()
        ]
        if self.credit_line and (
            unknown := int(if_given(banks, "pledged_securities").isna().sum())
        ):
            notes.append(
                f"With no figure for pledged securities in {counted(unknown)}, --credit-line lends "
                "against securities that may already secure other debts."
            )
        return notes

    def applied_to(self, banks: pd.DataFrame) -> pd.DataFrame:
        """These banks with their parameters filled in. Only `max_leverage` may stay blank."""
        given = self.model_dump(include=set(PARAMETERS), exclude_none=True)
        defaults = {name: getattr(BalanceSheet, name) for name in ("htm_recovery", "franchise")}
        free = banks.afs + banks.htm - if_given(banks, "pledged_securities").fillna(0.0)
        line = self.credit_line * free.clip(lower=0)
        return banks.assign(**given, credit_line=line).fillna(defaults)


def if_given(banks: pd.DataFrame, column: str) -> pd.Series:
    """A column that only some sources give, or else NaN."""
    return banks.reindex(columns=[column]).loc[:, column]


def remarking_loss(banks: pd.DataFrame) -> pd.Series:
    """The hidden loss that the model knows of: none, unless losses were read as "filed"."""
    return banks.hidden_loss * ("losses" in banks)


def balance_sheets(banks: pd.DataFrame) -> BalanceSheet:
    """The rows of a table as one sheet of arrays.

    The credit line is that of a `facility` event. HtM is pledged first, and is then never
    re-marked, so its share of a hidden loss is never booked. Pledged AfS is still marked.
    Neither can be sold.
    """
    sheet = {name: banks[name].to_numpy(float) for name in (*SHEET, *PARAMETERS, "credit_line")}
    htm = np.minimum(sheet["credit_line"], sheet["htm"])
    afs = np.minimum(sheet["credit_line"] - htm, sheet["afs"])
    free = {"htm": sheet["htm"] - htm, "afs": sheet["afs"] - afs}
    free["hidden_loss"] = remarking_loss(banks).to_numpy(float) * ratio(free["htm"], sheet["htm"])
    return BalanceSheet(
        **sheet | free | {"nonmarketable": sheet["nonmarketable"] + htm, "pledged": afs}
    )
