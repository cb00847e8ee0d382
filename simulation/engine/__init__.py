"""The Mesa model. `BankRunModel.step`, in model.py, lists the phases of a step.

One withdrawal travels like this:

1. signal.py     The depositor is shown the bank's assets and equity,
2. depositor.py  finds leverage too high, and asks for money. In crowd.py, many do so at once.
3. accounts.py   The request lowers their balance, and deposits.py adds it to the bank's total.
4. bank.py       The bank uses its cash, then borrows, and then orders a sale.
5. ledger.py     All banks' orders clear together, at the prices of market.py, and it is paid.
6. state.py      The running totals change, and books.py draws up the balance sheet from them.

The other phases:

    status.py       whether a bank is open, and when it ran out of cash or failed
    schedule.py     which events are due; events.py has what each does
    network.py      word of mouth
    interbank.py    defaults on loans between banks
    stopping.py     when a panic settles and a run ends; patience.py waits for users' rules
    history.py      the record of each step; collector.py is Mesa's

mesa_base.py sorts Mesa's agents into the depositors and the banks that take a step. Outside the
step, building.py makes them, own_rules.py and streams.py serve users' rules, and large_crowd.py
speeds up a bank of very many depositors.
"""
