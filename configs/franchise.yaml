# Each unit of funding that stays is worth 0.05 to the bank, so κ = (7.5 − 1) × 0.05 = 0.325.
# The run is that of a bank without franchise value at a threshold of 10.63 (Proposition 3.5).
# Compare with --set banks.0.franchise=0, which ends illiquid, and with 0.16, where κ > 1.
name: franchise
description: "SVB in 2022Q1 with franchise value: the run stops before re-marking."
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
    franchise: 0.05
