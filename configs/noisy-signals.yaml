# SVB's books of 2021Q4, as in svb-2021q4, with depositors who misjudge its leverage.
name: noisy-signals
description: "Each depositor sees leverage with a private error, and the most alarmed go first."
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
      rule: {name: NoisySignal, noise: 0.05, pace: 0.1}
