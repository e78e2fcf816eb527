name: portfolio
symbols:
  exogenous: [e_x, e_r]
  states: [x]
  controls: [spend, share]
  parameters: [beta, gamma, rf, premium, rho, sd_x, sd_r]
equations:
  arbitrage: |
    1 - beta*((1-spend[t])*spend[t+1]/spend[t])^(-gamma)*(rf + share[t]*rf*(exp(premium + x[t] + e_r[t+1] - sd_r^2/2) - 1))^(1-gamma) ⟂ -inf <= spend[t] <= inf
    ((rf + share[t]*rf*(exp(premium + x[t] + e_r[t+1] - sd_r^2/2) - 1))*spend[t+1]/spend[t])^(-gamma)*(1 - exp(premium + x[t] + e_r[t+1] - sd_r^2/2)) ⟂ -inf <= share[t] <= inf
  transition: |
    x[t] = rho*x[t-1] + e_x[t]
calibration: {beta: 0.94, gamma: 5.0, rf: 1.02, premium: 0.04, rho: 0.8, sd_x: 0.01, sd_r: 0.16,
  e_x: 0.0, e_r: 0.0, x: 0.0, spend: 0.03, share: 0.3}
exogenous: !Normal
  Σ: [[sd_x^2, -0.7*sd_x*sd_r], [-0.7*sd_x*sd_r, sd_r^2]]
domain:
  x: [-0.08, 0.08]
options:
  grid: !Cartesian
    n: [10]
