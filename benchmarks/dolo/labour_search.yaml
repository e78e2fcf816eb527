name: labour_search
# The control is the value of a job, which spares dolo the infinite slope at the bound.
# max(a, b) is written (a + b + ((a - b)^2)^0.5)/2, since dolo's parser lacks it.
symbols:
  exogenous: [e]
  states: [lx]
  controls: [job]
  parameters: [beta, rho, sd, eta, b, s, iota, kappa_k, kappa_w, xi]
definitions: |
  cost[t] = kappa_k*exp(lx[t]) + kappa_w*exp(xi*lx[t])
  ratio[t] = (job[t]/cost[t] + 1 + ((job[t]/cost[t] - 1)^2)^0.5)/2
  theta[t] = (ratio[t]^iota - 1 + 1e-12)^(1/iota)
  u[t] = s/(s + theta[t]/ratio[t])
equations:
  arbitrage: |
    job[t] - beta*((1-eta)*(exp(lx[t+1]) - b) - eta*cost[t+1]*theta[t+1] + (1-s)*job[t+1]) ⟂ -inf <= job[t] <= inf
  transition: |
    lx[t] = rho*lx[t-1] + e[t]
calibration: {beta: 0.99^(1/12), rho: 0.9895, sd: 0.0034, eta: 0.052, b: 0.955, s: 0.0081, iota: 0.407,
  kappa_k: 0.474, kappa_w: 0.11, xi: 0.449, e: 0.0, lx: 0.0, job: 2.8}
exogenous: !Normal
  Σ: [[sd^2]]
domain:
  lx: [-0.11, 0.11]
options:
  grid: !Cartesian
    n: [15]
