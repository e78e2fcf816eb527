name: sudden_stop
symbols:
  exogenous: [e]
  states: [blag, ly]
  controls: [b, mu]
  parameters: [beta, r, gamma, omega, eta, kappa, rho, sd]
definitions: |
  ct[t] = (1+r)*blag[t] + exp(ly[t]) - b[t]
  p[t] = (1-omega)/omega*ct[t]^(eta+1)
  lam[t] = omega*(omega*ct[t]^(-eta) + 1 - omega)^(-(1+eta-gamma)/eta)*ct[t]^(-eta-1)
equations:
  arbitrage: |
    1 - mu[t] - beta*(1+r)*lam[t+1]/lam[t] ⟂ -inf <= b[t] <= (1+r)*blag[t] + exp(ly[t]) - 0.01
    b[t] + kappa*(p[t] + exp(ly[t])) ⟂ 0 <= mu[t] <= inf
  transition: |
    blag[t] = b[t-1]
    ly[t] = rho*ly[t-1] + e[t]
calibration: {beta: 0.91, r: 0.04, gamma: 2.0, omega: 0.31, eta: 1/0.83-1, kappa: 0.32, rho: 0.54,
  sd: 0.05, e: 0.0, blag: -0.9, ly: 0.0, b: -0.9, mu: 0.0}
exogenous: !Normal
  Σ: [[sd^2]]
domain:
  blag: [-1.0, -0.65]
  ly: [-0.16, 0.16]
options:
  grid: !Cartesian
    n: [20, 10]
