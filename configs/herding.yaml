# The books of svb-2021q4. The depositors and their network are made up.
name: herding
description: "Depositors copy their neighbours, and a run that should stop does not."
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
      count: 200
      thresholds: {distribution: uniform, low: 7, high: 10}
      order: most_cautious_first
      network: {kind: small_world, degree: 4, herding: 0.5}
