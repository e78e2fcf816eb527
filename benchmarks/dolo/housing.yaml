name: housing
# Wealth is the one endogenous state, and the controls are chosen so that the limit is a bound.
symbols:
  exogenous: [e_q, e_y]
  states: [wealth, lq, ly]
  controls: [c, room]
  parameters: [beta, R, j, m, delta, rho_q, rho_y, sd_q, sd_y]
definitions: |
  h[t] = (wealth[t] + exp(ly[t]) - c[t] - room[t])/((1-m)*exp(lq[t]))
  b[t] = m*exp(lq[t])*h[t] - room[t]
equations:
  arbitrage: |
    1 - j*c[t]/(h[t]*exp(lq[t])) - beta*(1-delta)*exp(lq[t+1]-lq[t])*c[t]/c[t+1] - m*(1 - beta*R*c[t]/c[t+1]) ⟂ -inf <= c[t] <= inf
    1 - beta*R*c[t]/c[t+1] ⟂ 0 <= room[t] <= inf
  transition: |
    wealth[t] = exp(rho_q*lq[t-1] + e_q[t])*(1-delta)*h[t-1] - R*b[t-1]
    lq[t] = rho_q*lq[t-1] + e_q[t]
    ly[t] = rho_y*ly[t-1] + e_y[t]
calibration: {beta: 0.99, R: 1.005, j: 0.12, m: 0.9, delta: 0.01, rho_q: 0.96, rho_y: 0.9, sd_q: 0.0175,
  sd_y: 0.01, e_q: 0.0, e_y: 0.0, wealth: 0.7, lq: 0.0, ly: 0.0, c: 0.8, room: 0.0}
exogenous: !Normal
  Σ: [[sd_q^2, 0.0], [0.0, sd_y^2]]
domain:
  wealth: [0.1, 2.5]
  lq: [-0.2, 0.2]
  ly: [-0.07, 0.07]
options:
  grid: !Cartesian
    n: [20, 7, 5]
