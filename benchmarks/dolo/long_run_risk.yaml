name: long_run_risk
# The shocks to consumption and dividends are integrated in closed form, as by the plain method.
symbols:
  exogenous: [e_x, e_v]
  states: [x, v]
  controls: [wc, pd, rf]
  parameters: [delta, gamma, mu, rho, phi_x, sd, rho_v, sd_v, lever, phi_d, theta]
definitions: |
  half[t] = sd^2*exp(v[t])/2
  known[t] = theta*log(delta) - gamma*(mu + x[t]) + gamma^2*half[t] - (theta-1)*wc[t]
equations:
  arbitrage: |
    1 - exp(known[t] + mu + x[t] + (1 - 2*gamma)*half[t] - wc[t] + theta*log(1 + exp(wc[t+1]))) ⟂ -inf <= wc[t] <= inf
    1 - exp(known[t] + (theta-1)*log(1 + exp(wc[t+1])) + mu + lever*x[t] + phi_d^2*half[t] - pd[t])*(1 + exp(pd[t+1])) ⟂ -inf <= pd[t] <= inf
    1 - exp(known[t] + (theta-1)*log(1 + exp(wc[t+1])) + rf[t]) ⟂ -inf <= rf[t] <= inf
  transition: |
    x[t] = rho*x[t-1] + phi_x*sd*exp(v[t-1]/2)*e_x[t]
    v[t] = rho_v*v[t-1] + sd_v*e_v[t]
calibration: {delta: 0.998, gamma: 10.0, mu: 0.0015, rho: 0.979, phi_x: 0.044, sd: 0.0078, rho_v: 0.987,
  sd_v: 0.038, lever: 3.0, phi_d: 4.5, theta: -27.0, e_x: 0.0, e_v: 0.0, x: 0.0, v: 0.0, wc: 6.5, pd: 6.5,
  rf: 0.003}
exogenous: !Normal
  Σ: [[1.0, 0.0], [0.0, 1.0]]
domain:
  x: [-0.01, 0.01]
  v: [-1.4, 1.4]
options:
  grid: !Cartesian
    n: [10, 10]
