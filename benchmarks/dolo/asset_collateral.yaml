name: asset_collateral
symbols:
  exogenous: [e_a, e_r]
  states: [klag, blag, a, lr]
  controls: [k, b, mu]
  parameters: [beta, gamma, omega, alpha, delta, adj, kappa, r_bar, rho_a, rho_r, sd_a, sd_r]
definitions: |
  r[t] = r_bar*exp(lr[t])
  hours[t] = ((1-alpha)*exp(a[t])*klag[t]^alpha)^(1/(omega-1+alpha))
  y[t] = hours[t]^omega/(1-alpha)
  growth[t] = k[t]/klag[t] - 1
  q[t] = 1 + adj*growth[t]
  net[t] = y[t] + blag[t] - b[t]/r[t] - klag[t]*(growth[t] + delta + adj/2*growth[t]^2) - hours[t]^omega/omega
equations:
  arbitrage: |
    q[t]*(1 - kappa*mu[t]) - beta*(net[t]/net[t+1])^gamma*(alpha*y[t+1]/k[t] - delta + adj/2*growth[t+1]^2 + q[t+1]) ⟂ -inf <= k[t] <= inf
    1 - mu[t] - beta*r[t]*(net[t]/net[t+1])^gamma ⟂ -inf <= b[t] <= inf
    b[t]/r[t] + kappa*q[t]*k[t] ⟂ 0 <= mu[t] <= inf
  transition: |
    klag[t] = k[t-1]
    blag[t] = b[t-1]
    a[t] = rho_a*a[t-1] + e_a[t]
    lr[t] = rho_r*lr[t-1] + e_r[t]
calibration: {beta: 0.92, gamma: 2.0, omega: 1.85, alpha: 0.33, delta: 0.088, adj: 2.75, kappa: 0.2,
  r_bar: 1.08, rho_a: 0.55, rho_r: 0.55, sd_a: 0.015, sd_r: 0.015, e_a: 0.0, e_r: 0.0, a: 0.0, lr: 0.0,
  klag: 2.375, blag: -0.48, k: 2.375, b: -0.48, mu: 0.0}
exogenous: !Normal
  Σ: [[sd_a^2, 0.0], [0.0, sd_r^2]]
domain:
  klag: [2.22, 2.53]
  blag: [-0.54, -0.3]
  a: [-0.05, 0.05]
  lr: [-0.05, 0.05]
options:
  grid: !Cartesian
    n: [5, 10, 5, 5]
