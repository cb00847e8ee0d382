# Made-up banks. They lend nothing to each other, but hold the same securities.
name: neighbours
description: "Three banks, one market: a sound bank is sunk by its neighbour's sales."
unit: USD bn
market: {impact: linear, slope: 0.0008}
banks:
  - name: Aspen            # too leveraged from the start
    cash: 10
    afs: 30
    htm: 70
    nonmarketable: 90
    insured: 40
    uninsured: 140
    max_leverage: 7.5
    htm_recovery: 0.9
  - name: Birch            # sound, but with much of its book marked to market
    cash: 5
    afs: 35
    htm: 10
    nonmarketable: 50
    insured: 22
    uninsured: 64
    max_leverage: 7.5
    htm_recovery: 0.9
  - name: Cedar            # as leveraged as Birch, with more cash and fewer securities
    cash: 25
    afs: 10
    htm: 15
    nonmarketable: 50
    insured: 22
    uninsured: 64
    max_leverage: 7.5
    htm_recovery: 0.9
