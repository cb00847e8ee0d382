# The books of svb-2021q4. The depositors are made up.
name: large-accounts
description: "Three large, cautious accounts lead a run that the small ones then join."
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
    max_leverage: 7.5
    htm_recovery: 0.9
    depositors:
      thresholds: [6, 6.2, 6.4, 8, 8.5, 9, 9.5, 10, 10.5, 11, 11.5, 12, 12.5]
      sizes: [28, 24, 22, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9]
      order: most_cautious_first
