# The books of svb-2022q1, which fail if nothing is done. The rescue is made up.
name: rescue
description: "New capital arrives at the last step at which it spares the HtM book."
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
events:
  - {step: 3, kind: injection, bank: SVB, amount: 6}
