name: saved
description: ''
unit: EUR m
seed: 0
market:
  impact: linear
  price: 1.0
  slope: 0.004
  table: null
banks:
- name: Crédit
  cash: 5.0
  afs: 10.0
  htm: 10.0
  hidden_loss: 0.0
  nonmarketable: 10.0
  insured: 5.0
  uninsured: 22.0
  max_leverage: 4.0
  htm_recovery: 1.0
  franchise: 0.0
  loan_recovery: 0.8
  secured_debt: 1.0
  unsecured_debt: 0.5
  depositors:
    count: 2
    thresholds: null
    sizes: null
    order: together
    awake: 1.0
    network: null
- name: =B
  cash: 5.0
  afs: 10.0
  htm: 10.0
  hidden_loss: 0.0
  nonmarketable: 10.0
  insured: 5.0
  uninsured: 22.0
  max_leverage: 12.0
  htm_recovery: 1.0
  franchise: 0.0
  loan_recovery: 1.0
  secured_debt: 0.0
  unsecured_debt: 0.0
  depositors:
    count: 1
    thresholds: null
    sizes: null
    order: together
    awake: 1.0
    network: null
resolution:
  close: at_failure
  priority: insured_first
run:
  start: calm
  speed: 1.0
  max_steps: 6
  crowd: null
  depositor_history: false
events:
- step: 1
  kind: outflow
  bank: Crédit
  share: 0.5
  steps: 1
- step: 1
  kind: loan_loss
  bank: Crédit
  share: 0.9
interbank:
- {lender: =B, borrower: Crédit, amount: 2.0}
