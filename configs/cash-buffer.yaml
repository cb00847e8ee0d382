# SVB's books of 2021Q4, as in svb-2021q4, with a treasurer who sells early.
name: cash-buffer
description: "The bank sells early to keep cash in hand, which takes it over the HtM cliff."
unit: USD bn
market: {impact: linear, slope: 0.0005}
banks:
  - name: SVB
    cash: 23
    afs: 27
    htm: 102
    nonmarketable: 62
    insured: 24.9
    uninsured: 164
    max_leverage: 7.5
    htm_recovery: 0.9
    rule: {name: CashBuffer, buffer: 25}   # at 20 it keeps its HtM book
