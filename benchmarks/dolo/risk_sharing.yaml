name: risk_sharing
symbols:
  exogenous: [e]
  states: [blag, x]
  controls: [b, price, mu1, mu2]
  parameters: [beta, gamma, limit, rho, sd]
definitions: |
  c1[t] = 2/(1 + exp(-2*x[t])) + blag[t] - price[t]*b[t]
equations:
  arbitrage: |
    price[t] - beta*(c1[t]/c1[t+1])^gamma - mu1[t] ⟂ -inf <= b[t] <= inf
    price[t] - beta*((2-c1[t])/(2-c1[t+1]))^gamma - mu2[t] ⟂ -inf <= price[t] <= inf
    limit + b[t] ⟂ 0 <= mu1[t] <= inf
    limit - b[t] ⟂ 0 <= mu2[t] <= inf
  transition: |
    blag[t] = b[t-1]
    x[t] = rho*x[t-1] + e[t]
calibration: {beta: 0.95, gamma: 3.0, limit: 0.5, rho: 0.7, sd: 0.1, e: 0.0, blag: 0.0, x: 0.0, b: 0.0,
  price: 0.95, mu1: 0.0, mu2: 0.0}
exogenous: !Normal
  Σ: [[sd^2]]
domain:
  blag: [-0.5, 0.5]
  x: [-0.45, 0.45]
options:
  grid: !Cartesian
    n: [20, 10]
