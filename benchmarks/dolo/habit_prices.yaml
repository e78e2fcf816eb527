name: habit_prices
# The state is s - s_bar, and the box reaches 6 standard deviations below its mean. At 60, dolo fails.
# max(0, a) is written (a + (a^2)^0.5)/2, since dolo's parser lacks it.
symbols:
  exogenous: [e]
  states: [gap]
  controls: [pd]
  parameters: [g, sd, phi, gamma, delta, surplus]
definitions: |
  raw[t] = ((1 - 2*gap[t] + ((1 - 2*gap[t])^2)^0.5)/2)^0.5/surplus - 1
equations:
  arbitrage: |
    1 - delta*exp(-gamma*(gap[t+1] - gap[t]) + (1-gamma)*(g + e[t+1]))*(1 + pd[t+1])/pd[t] ⟂ -inf <= pd[t] <= inf
  transition: |
    gap[t] = phi*gap[t-1] + (raw[t-1] + (raw[t-1]^2)^0.5)/2*e[t]
calibration: {g: 0.0189/12, sd: 0.015/12^0.5, phi: 0.87^(1/12), gamma: 2.0,
  delta: exp(gamma*g - gamma*(1-phi)/2 - 0.0094/12), surplus: sd*(gamma/(1-phi))^0.5, e: 0.0, gap: 0.0,
  pd: 200.0}
exogenous: !Normal
  Σ: [[sd^2]]
domain:
  gap: [-3.0, 0.5]
options:
  grid: !Cartesian
    n: [50]
