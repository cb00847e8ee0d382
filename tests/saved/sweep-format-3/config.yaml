name: svb-2021q4
description: 'SVB at the end of 2021, from a calm start: a small run that stops.'
unit: USD bn
seed: 0
market:
  impact: linear
  price: 1.0
  slope: 0.0005
  table: null
  settlement: pooled
banks:
- name: SVB
  cash: 23.0
  afs: 27.0
  htm: 102.0
  hidden_loss: 0.0
  nonmarketable: 62.0
  insured: 24.9
  uninsured: 164.0
  max_leverage: 7.5
  htm_recovery: 0.9
  franchise: 0.0
  depositors:
    count: 20
    thresholds: null
    sizes: null
    order: together
    awake: 1.0
    network: null
    rule:
      name: Dozy
      chance: 0.5
run:
  start: calm
  speed: 0.25
  max_steps: 10000
  crowd: null
  depositor_history: false
events: []
