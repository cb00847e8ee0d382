# The books of svb-2022q1. The depositors and their network are made up.
name: word-of-mouth
description: "Four depositors in 200 watch the bank, and their neighbours notice."
unit: USD bn
market: {impact: linear, price: 1.0, slope: 0.0005}
banks:
  - name: SVB
    cash: 22
    afs: 25.5
    htm: 93.5
    nonmarketable: 75
    insured: 26.3
    uninsured: 172
    max_leverage: 7.5
    htm_recovery: 0.9
    depositors:
      count: 200
      awake: 0.02
      network: {kind: small_world, degree: 4, rewiring: 0.05}
