name: classroom
description: ''
unit: USD
seed: 0
market:
  impact: linear
  price: 0.88
  slope: 0.0004
  table: null
  settlement: pooled
banks:
- name: Campus Bank
  cash: 150.0
  afs: 225.0
  htm: 450.0
  hidden_loss: 0.0
  nonmarketable: 337.5
  insured: 277.5
  uninsured: 750.0
  max_leverage: 9.5
  htm_recovery: 1.0
  franchise: 0.0
  depositors:
    count: 7
    thresholds: null
    sizes: [150.0, 100.0, 100.0, 100.0, 100.0, 100.0, 100.0]
    order: together
    awake: 1.0
    network: null
    rule:
      name: Playback
      shares: [[0.0, 0.5, 0.0, 1.0, 0.0, 0.0, 0.0], [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.5]]
run:
  start: calm
  speed: 0.25
  max_steps: 10000
  crowd: null
  depositor_history: false
events: []
