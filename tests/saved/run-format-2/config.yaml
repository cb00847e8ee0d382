name: saved
description: ''
unit: EUR m
seed: 0
market:
  settlement: pooled
markets:
  bonds:
    impact: linear
    price: 1.0
    slope: 0.01
    table: null
    duration: 4.0
  loans:
    impact: table
    price: 1.0
    slope: 0.0
    table: [[0.0, 1.0], [40.0, 0.8]]
    duration: 1.0
banks:
- name: Crédit
  cash: 5.0
  afs: 10.0
  htm: 10.0
  nonmarketable: 10.0
  insured: 5.0
  uninsured: 22.0
  max_leverage: 1.5
  htm_recovery: 1.0
  franchise: 0.0
  portfolio:
    bonds: 0.75
    loans: 0.25
  depositors:
    count: 2
    thresholds: null
    sizes: null
    order: together
    awake: 1.0
    network: null
    rule:
      name: NoisySignal
      noise: 0.0
      pace: 0.5
- name: =B
  cash: 5.0
  afs: 10.0
  htm: 10.0
  nonmarketable: 10.0
  insured: 5.0
  uninsured: 22.0
  max_leverage: 9.0
  htm_recovery: 1.0
  franchise: 0.0
  portfolio:
    loans: 1.0
  rule:
    name: CashBuffer
    buffer: 6.0
  depositors:
    count: 1
    thresholds: null
    sizes: null
    order: together
    awake: 1.0
    network: null
run:
  start: calm
  speed: 1.0
  max_steps: 10000
  crowd: null
  depositor_history: false
events:
- step: 0
  kind: rate_shock
  change: 0.01
- when:
    bank: Crédit
    reaches: cash_gone
    delay: 1
  kind: injection
  bank: Crédit
  amount: 1.0
