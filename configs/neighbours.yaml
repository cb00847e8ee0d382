# Made-up banks. They lend nothing to each other, but hold the same securities.
name: neighbours
description: "Three banks, one market: a sound bank is sunk by its neighbour's sales."
unit: USD bn
market: {impact: linear, slope: 0.002}
banks:
  - name: Aspen            # too leveraged from the start
    cash: 10
    afs: 20
    htm: 80
    nonmarketable: 130
    insured: 68
    uninsured: 156
    max_leverage: 13
    htm_recovery: 0.95
  - name: Birch            # within its threshold, but short of cash
    cash: 1
    afs: 14
    htm: 10
    nonmarketable: 75
    insured: 22
    uninsured: 70
    max_leverage: 13
    htm_recovery: 0.95
  - name: Cedar            # Birch's twin, with 10 in cash instead of AfS
    cash: 11
    afs: 4
    htm: 10
    nonmarketable: 75
    insured: 22
    uninsured: 70
    max_leverage: 13
    htm_recovery: 0.95
