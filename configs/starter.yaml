# A bankrun config. Run it with `bankrun run FILE`, or see the theory with `bankrun solve FILE`.
name: my-bank
description: A made-up bank to start from; `bankrun init` writes a copy.
unit: USD bn             # a label; all amounts share one unit
seed: 0                  # the same seed gives the same run

market:
  impact: linear         # linear, exponential or table
  price: 1.0             # of a security with a book value of 1
  slope: 0.001           # the share of the price lost for each unit sold

banks:                   # list several, and they sell into the same market
  - name: My Bank
    cash: 8
    afs: 20              # securities available for sale, marked to market
    htm: 30              # securities held to maturity, at book value until one is sold
    nonmarketable: 42    # loans and all else that cannot be sold in a run
    insured: 28          # funding that does not run
    uninsured: 62        # deposits that do
    max_leverage: 8.5    # depositors withdraw while assets / equity is above this
    htm_recovery: 0.95   # the share of the HtM book that survives re-marking
    franchise: 0.0       # the value to the bank of each unit of funding that stays
    depositors:
      count: 200
      # thresholds: {distribution: uniform, low: 8, high: 10}   # instead of max_leverage
      # sizes: {distribution: pareto, shape: 1.5}               # a few large accounts
      # awake: 0.1                                              # the rest do not watch the bank
      # network: {kind: small_world, degree: 4}                 # until their neighbours withdraw

run:
  start: calm            # calm, or panic: everyone starts by asking for everything
  speed: 0.25            # the share of the gap to the threshold that is closed in a step
  max_steps: 10000

events:
  # - {step: 0, kind: rumour, bank: My Bank, amount: 30}
  # - {step: 5, kind: injection, bank: My Bank, amount: 2}
