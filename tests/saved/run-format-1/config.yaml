name: saved
description: ''
unit: EUR m
seed: 0
market:
  impact: linear
  price: 1.0
  slope: 0.01
  table: null
  settlement: pooled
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
  depositors:
    count: 3
    thresholds: [1.4, 1.5, 1.6]
    sizes: null
    order: together
    awake: 0.4
    network:
      kind: edge_list
      wake_share: 0.0
      herding: null
      edges: [[0, 1], [1, 2]]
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
  depositors:
    count: 2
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
- step: 2
  kind: price_shock
  fall: 0.02
