# SVB's books of 2021Q4, as in svb-2021q4, with depositors who take all or nothing.
name: sudden-exits
description: "Worried depositors leave all at once, each at a random moment."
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
    depositors:
      rule: {name: SuddenExit, chance: 0.02}
