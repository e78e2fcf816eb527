name: banks
# Debt is carried as a share of capital, so that a box holds only economies that can be.
symbols:
  exogenous: [e_a, e_xi]
  states: [klag, ratio, a, xi]
  controls: [hours, rate, r, value, mu]
  parameters: [beta, alpha, delta, frisch, chi, adj, survive, divert, start, rho_a, rho_xi, sd_a, sd_xi]
definitions: |
  used[t] = exp(xi[t])*klag[t]
  k[t] = used[t]*(1 - delta + rate[t] - adj/2*(rate[t] - delta)^2)
  q[t] = 1/(1 - adj*(rate[t] - delta))
  y[t] = exp(a[t])*used[t]^alpha*hours[t]^(1-alpha)
  c[t] = y[t] - rate[t]*used[t]
  payoff[t] = alpha*y[t] - rate[t]*used[t] + q[t]*k[t]
  worth[t] = survive*(payoff[t] - ratio[t]*klag[t]) + start*q[t]*klag[t]
equations:
  arbitrage: |
    chi*hours[t]^(1+frisch)*c[t] - (1-alpha)*y[t] ⟂ -inf <= hours[t] <= inf
    divert*mu[t] - beta*c[t]/c[t+1]*(1 - survive + survive*value[t+1])*(payoff[t+1]/(q[t]*k[t]) - r[t]) ⟂ -inf <= rate[t] <= inf
    beta*c[t]/c[t+1]*r[t] - 1 ⟂ -inf <= r[t] <= inf
    value[t]*(1 - mu[t]) - beta*c[t]/c[t+1]*(1 - survive + survive*value[t+1])*r[t] ⟂ -inf <= value[t] <= inf
    value[t]*worth[t]/(divert*q[t]*k[t]) - 1 ⟂ 0 <= mu[t] <= inf
  transition: |
    klag[t] = k[t-1]
    ratio[t] = r[t-1]*(q[t-1] - worth[t-1]/k[t-1])
    a[t] = rho_a*a[t-1] + e_a[t]
    xi[t] = rho_xi*xi[t-1] + e_xi[t]
calibration: {beta: 0.99, alpha: 0.33, delta: 0.025, frisch: 0.276, chi: 3.4, adj: 2.0, survive: 0.972,
  divert: 0.381, start: 0.002, rho_a: 0.95, rho_xi: 0.66, sd_a: 0.007, sd_xi: 0.003, e_a: 0.0, e_xi: 0.0,
  klag: 8.7, ratio: 0.76, a: 0.0, xi: 0.0, hours: 0.338, rate: 0.025, r: 1.0101, value: 1.55, mu: 0.01}
exogenous: !Normal
  Σ: [[sd_a^2, 0.0], [0.0, sd_xi^2]]
domain:
  klag: [7.7, 9.8]
  ratio: [0.73, 0.79]
  a: [-0.07, 0.07]
  xi: [-0.012, 0.012]
options:
  grid: !Cartesian
    n: [5, 7, 5, 5]
