# The books of svb-2021q4, with depositors just cautious enough to reach the edge.
name: htm-cliff
description: "SVB at the edge: a slightly lower threshold re-marks its HtM book."
unit: USD bn
market: {impact: linear, price: 1.0, slope: 0.0005}
banks:
  - name: SVB
    cash: 23
    afs: 27
    htm: 102
    nonmarketable: 62
    insured: 24.9
    uninsured: 164
    max_leverage: 6.6
    htm_recovery: 0.9
