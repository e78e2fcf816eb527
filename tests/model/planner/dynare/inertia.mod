// Long leads and lags, a lagged shock, two instruments, and a loss from moving each of them.
var pi y i g di r;
varexo e_pi e_r;
parameters beta;
beta = 0.98;

model(linear);
  pi = 0.4*pi(+1) + 0.15*pi(+2) + 0.3*pi(-1) + 0.1*pi(-2) + 0.08*y + e_pi + 0.5*e_pi(-1);
  y = 0.6*y(+1) + 0.3*y(-1) - 0.4*(i - pi(+1) - r) + 0.5*g;
  di = i - i(-1);
  r = 0.8*r(-1) + e_r;
end;

shocks; var e_pi; stderr 0.004; var e_r; stderr 0.01; end;

planner_objective pi^2 + 0.3*y^2 + 0.2*di^2 + 0.5*g^2 + 0.1*pi*y;
@#ifdef DISCRETION
discretionary_policy(planner_discount=beta, instruments=(i, g), irf=0, discretionary_tol=1e-14);
@#else
ramsey_model(planner_discount=beta);
stoch_simul(order=1, irf=0);
@#endif
