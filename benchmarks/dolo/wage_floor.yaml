name: wage_floor
symbols:
  exogenous: [e_a, e_d]
  states: [wlag, a, d]
  controls: [pi, slack]
  parameters: [alpha, phi_pi, phi_y, rho, sd_a, sd_d]
definitions: |
  y[t] = exp(a[t])*(1-slack[t])^alpha
  w[t] = y[t]/(1-slack[t])
equations:
  arbitrage: |
    exp(d[t])*pi[t]^phi_pi*(1-slack[t])^phi_y*y[t]/(y[t+1]*pi[t+1]) - 1 ⟂ -inf <= pi[t] <= inf
    1 - wlag[t]/(w[t]*pi[t]) ⟂ 0 <= slack[t] <= inf
  transition: |
    wlag[t] = w[t-1]
    a[t] = rho*a[t-1] + e_a[t]
    d[t] = rho*d[t-1] + e_d[t]
calibration: {alpha: 0.75, phi_pi: 1.5, phi_y: 0.5, rho: 0.8, sd_a: 0.007, sd_d: 0.002, e_a: 0.0,
  e_d: 0.0, wlag: 1.0, a: 0.0, d: 0.0, pi: 1.0, slack: 0.0}
exogenous: !Normal
  Σ: [[sd_a^2, 0.0], [0.0, sd_d^2]]
domain:
  wlag: [0.965, 1.04]
  a: [-0.04, 0.04]
  d: [-0.012, 0.012]
options:
  grid: !Cartesian
    n: [10, 10, 5]
