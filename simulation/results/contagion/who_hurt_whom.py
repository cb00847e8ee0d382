"""Who hurt whom in a run of several banks, and who would have survived alone."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ....model.balance_sheet import fails
from ...config import Config, load_config
from ...config.arguments import setup_from
from ...engine.depositor import Depositor
from ...errors import require_known
from ...files.csv_files import write_csv
from ..record import Record
from .alone import each_alone, ends, missing_code
from .attribution import Attribution
from .loans import LoanBook

if TYPE_CHECKING:
    import networkx as nx

GRAPH_BANKS = 50
RERUNS = 25
_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


class Contagion:
    """The contagion accounts of a finished run.

    To see how each bank would fare alone, it is simulated again while no other bank sells or
    defaults.

    Args:
        record: the result of a run.
        reruns: how many banks with a rule of their own are simulated again, as each takes a run of
            its own. The failed go first, and then the largest.
        depositor: the code of a depositors' rule that a saved run came without.
    """

    def __init__(
        self, record: Record, *, reruns: int = RERUNS, depositor: type[Depositor] | None = None
    ) -> None:
        self._record, self._reruns, self._depositor = record, reruns, depositor
        self._names = pd.Index([bank.name for bank in record.config.banks], name="bank")
        self._attribution, self._loans = Attribution(record), LoanBook(record)

    def losses(self, step: int | None = None) -> pd.DataFrame:
        """Split each bank's lost equity by its cause.

        Args:
            step: count the losses up to this step. By default, up to the end.

        Returns:
            A row for each bank: what its own sales, others' sales, its borrowers' defaults and
            outside events cost it; the harm that its sales did to others; and what its own default
            cost its lenders.
        """
        return pd.DataFrame(self._attribution.blame(step).totals(), index=self._names)

    @cached_property
    def table(self) -> pd.DataFrame:
        """The closing `losses`, then each bank's end beside its end alone, where that is known."""
        table, final, alone = self.losses(), self._record.final, self._alone()
        for name in "withdrawals", "sold", "equity":
            table[name], table[f"{name}_alone"] = final[name], alone[name]
        table["fails"] = _fails(final)
        table["fails_alone"] = _fails(alone).astype("boolean")
        table["fails_only_through_contagion"] = table.fails & ~table.fails_alone
        if self._record.config.interbank:
            costliest = self.loans().query("loss > 0").drop_duplicates("lender")
            table["costliest_borrower"] = costliest.set_index("lender").borrower
        return table

    def loans(self, step: int | None = None) -> pd.DataFrame:
        """Say whose default has cost whom.

        Args:
            step: count the losses up to this step. By default, up to the end.

        Returns:
            A row for each `lender` and `borrower`, with the `amount` lent and the `loss` on it,
            the greatest loss first.
        """
        return self._loans.table(self._attribution.row(step))

    @property
    def victims(self) -> list[str]:
        """The banks that fail only through contagion: illiquid or insolvent, but not alone."""
        return list(self._names[self.table.fails_only_through_contagion.fillna(False)])

    @cached_property
    def missing_code(self) -> list[str]:
        """The rules that a saved run came without. Banks that need them have no end alone."""
        return sorted(missing_code(self._config))

    @property
    def reproducible(self) -> bool:
        """Whether the config gives this run. If not, no bank has an end alone."""
        return self._record.reproducible

    @property
    def forgot_its_rule(self) -> bool:
        """Whether it ran with a rule that it did not record, as in format 1, and still lacks."""
        ruled = "depositors follow a rule" in self._record.summary["basis"]
        return ruled and not self._config.has_rules

    def matrix(self, step: int | None = None, banks: Sequence[str] | None = None) -> pd.DataFrame:
        """Say what each bank's sales have cost each other bank.

        Args:
            step: count the losses up to this step. By default, up to the end.
            banks: the names of the banks to include. By default, all.

        Returns:
            A table with the sellers in rows, and the banks that they hurt in columns.
        """
        places = np.arange(len(self._names)) if banks is None else self._places(banks)
        names = self._names[places]
        losses = self._attribution.blame(step).among(places)
        return pd.DataFrame(losses, names.rename("seller"), names.rename("hurt"), copy=False)

    def culprits(self, bank: str) -> pd.Series:
        """Say who hurt one bank.

        Args:
            bank: its name.

        Returns:
            What each other bank's sales and default cost it, the greatest first.
        """
        blame, [place] = self._attribution.blame(None), self._places([bank])
        on_loans = self._loans.losses(-1) * (self._loans.lender == place)
        by_defaults = np.bincount(self._loans.borrower, on_loans, len(self._names))
        losses = pd.Series(blame.suffered_by(place) + by_defaults, self._names, name="loss")
        return losses.drop(bank).sort_values(ascending=False, kind="stable")

    def graph(self, step: int | None = None, most: int | None = None) -> nx.DiGraph:
        """Make a graph with an edge from each bank to each other that it has hurt, or owes.

        Args:
            step: count the losses up to this step. By default, up to the end.
            most: how many banks to include, by default 50. They are those that do and suffer most
                harm over the whole run, so they are the same at every step.

        Returns:
            A NetworkX graph. An edge has its `loss`, which is split `by_sales` and `by_default`,
            and the `loan` that its source owes its target. A node has its `losses`, `stage` and
            `solvent`.
        """
        import networkx as nx

        places = np.sort(self._by_involvement[: GRAPH_BANKS if most is None else most])
        blame, names = self._attribution.blame(step), self._names[places]
        row, loans = self._attribution.row(step), self._loans
        books = self._record.steps.iloc[row * len(self._names) + places]
        columns = {name: values[places] for name, values in blame.totals().items()}
        columns |= {name: books[name].to_numpy() for name in ("stage", "solvent")}
        graph = nx.DiGraph(unit=self._record.config.unit)
        graph.add_nodes_from(pd.DataFrame(columns, names).to_dict("index").items())
        sales, defaults = blame.among(places), loans.among(places, loans.losses(row))
        np.fill_diagonal(sales, 0)
        owed = loans.among(places, loans.amount)
        parts = {"loss": sales + defaults, "by_sales": sales, "by_default": defaults, "loan": owed}
        for source, target in np.argwhere((sales > 0) | (owed > 0)):
            amounts = {name: part.item(source, target) for name, part in parts.items()}
            graph.add_edge(names[source], names[target], **amounts)
        return graph

    def write(self, folder: str | os.PathLike[str], most: int | None = None) -> None:
        """Write the `table` as contagion.csv and the `graph` as contagion.graphml.

        Any `loans` go in contagion_loans.csv.

        Args:
            folder: where to write them.
            most: how many banks the graph includes, by default 50.
        """
        import networkx as nx

        folder = Path(folder)
        folder.mkdir(parents=True, exist_ok=True)
        write_csv(self.table.reset_index(), folder / "contagion.csv")
        if self._record.config.interbank:
            write_csv(self.loans(), folder / "contagion_loans.csv")
        graph: Any = self.graph(most=most)
        graph = nx.relabel_nodes(graph, {name: _xml_text(name) for name in graph})
        graph.graph["unit"] = _xml_text(graph.graph["unit"])
        nx.write_graphml_xml(graph, folder / "contagion.graphml", named_key_ids=True)

    @cached_property
    def _by_involvement(self) -> np.ndarray:
        harms = ["by_others_sales", "by_defaults", "harm_to_others", "cost_to_lenders"]
        return np.argsort(-self.losses()[harms].to_numpy().sum(axis=1), stable=True)

    def _places(self, banks: Sequence[str]) -> np.ndarray:
        for name in banks:
            require_known("banks", "bank", name, self._names)
        return self._names.get_indexer(pd.Index(banks))

    @cached_property
    def _config(self) -> Config:
        config, depositor = self._record.config, self._depositor
        if depositor is None:
            return config
        if depositor.__name__ in {rule.name for _, _, rule in config.named_code()}:
            return load_config(config, rules=depositor)
        return setup_from(config, depositor, None, {}).config

    def _alone(self) -> pd.DataFrame:
        final = self._record.final
        if len(final) == 1:
            return final
        known = self.reproducible and not self.forgot_its_rule
        alone = each_alone(self._config) if known else []
        alone = [own for own in alone if not (self.missing_code and missing_code(own))]
        failed = _fails(final).to_dict()

        def urgency(own: Config) -> tuple[bool, float]:
            [bank] = own.banks
            return failed[bank.name], bank.liabilities

        ruled = sorted((own for own in alone if own.has_rules), key=urgency, reverse=True)
        plain = [own for own in alone if not own.has_rules]
        return ends(self._config, plain + ruled[: self._reruns])


def _fails(ends: pd.DataFrame) -> pd.Series:
    return pd.Series(fails(ends.stage, ends.solvent))


def _xml_text(text: str) -> str:
    """Spell out the characters that XML cannot hold."""
    return _NOT_XML.sub(lambda match: ascii(match[0])[1:-1], text)
