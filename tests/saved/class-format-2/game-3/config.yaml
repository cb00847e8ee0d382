name: classroom
description: ''
unit: USD
seed: 0
market:
  impact: linear
  price: 0.88
  slope: 0.0006000000000000001
  table: null
  settlement: pooled
banks:
- name: Campus Bank
  cash: 100.0
  afs: 150.0
  htm: 300.0
  hidden_loss: 0.0
  nonmarketable: 225.0
  insured: 185.0
  uninsured: 500.0
  max_leverage: 9.5
  htm_recovery: 1.0
  franchise: 0.0
  depositors:
    count: 5
    thresholds: null
    sizes: [100.0, 100.0, 100.0, 100.0, 100.0]
    order: together
    awake: 1.0
    network: null
    rule:
      name: Playback
      shares: [[], [0.0, 0.0, 0.0, 0.5, 0.0]]
run:
  start: calm
  speed: 0.25
  max_steps: 10000
  crowd: null
  depositor_history: false
events:
- step: 1
  kind: injection
  bank: null
  amount: 75.0
