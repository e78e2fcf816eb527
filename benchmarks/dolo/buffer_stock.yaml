name: buffer_stock
symbols:
  exogenous: [e]
  states: [alag, ly]
  controls: [a]
  parameters: [beta, R, gamma, rho, sd]
definitions: |
  c[t] = R*alag[t] + exp(ly[t]) - a[t]
equations:
  arbitrage: |
    1 - beta*R*(c[t]/c[t+1])^gamma ⟂ 0 <= a[t] <= R*alag[t] + 0.9*exp(ly[t])
  transition: |
    alag[t] = a[t-1]
    ly[t] = rho*ly[t-1] + e[t]
calibration: {beta: 0.95, R: 1.03, gamma: 2.0, rho: 0.9, sd: 0.1, e: 0.0, alag: 0.0, ly: 0.0, a: 0.0}
exogenous: !Normal
  Σ: [[sd^2]]
domain:
  alag: [0.0, 4.0]
  ly: [-0.8, 0.8]
options:
  grid: !Cartesian
    n: [40, 10]
